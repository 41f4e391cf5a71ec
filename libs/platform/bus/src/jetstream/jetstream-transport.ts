import type { NatsConfig } from '@larmor/config';
import { EventTransport, type Subscription } from '../event-transport';
import { Broker } from './broker';
import { Lane, type Handling } from './lane';
import { Relay } from './relay';
import { createTopology, explainRefusal, requireTopology } from './topology';

/** Delivers through durable pull consumers, each shared by the replicas of one service. */
export class JetStreamTransport extends EventTransport {
  private readonly broker: Broker;
  private readonly subscriptions: Subscription[] = [];
  private lanes: Lane[] = [];
  private relay?: Relay;

  constructor(
    private readonly config: NatsConfig,
    private readonly databaseUrl: string,
    private readonly handling: Handling,
  ) {
    super();
    this.broker = new Broker(config);
  }

  async prepare(): Promise<void> {
    await createTopology(await this.broker.manager(), this.config).catch(explainRefusal);
  }

  subscribe(subscription: Subscription): void {
    this.subscriptions.push(subscription);
  }

  async start(): Promise<void> {
    const { broker, handling, config } = this;
    if (config.relays) this.relay = new Relay(broker, handling.db, this.databaseUrl, config.ackWaitMs);
    this.lanes = this.subscriptions.map((subscription) => new Lane(broker, subscription, handling));
  }

  async drain(): Promise<void> {
    await Promise.all([this.relay?.stop(), ...this.lanes.map((lane) => lane.drain())]);
    await this.broker.close();
  }

  async ping(): Promise<void> {
    await requireTopology(await this.broker.manager());
  }
}
