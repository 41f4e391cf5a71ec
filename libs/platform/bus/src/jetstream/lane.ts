import type { LarmorEvent } from '@larmor/contracts';
import type { Database } from '@larmor/db';
import { describeError, log, RepeatedFailure } from '@larmor/telemetry';
import { ErrorCode, millis, type JsMsg, type NatsError } from 'nats';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { attempt } from '../attempt';
import { retryDelayMs, type Subscription } from '../event-transport';
import { park, type MarkStuck } from '../parking';
import type { Broker } from './broker';
import { noteHandled } from './relay';
import { consumerOf, STREAM } from './topology';

/** Short, because draining waits for the open request, and a restarted server has forgotten it. */
const PULL_MS = 2000;
const PAUSE_MS = 500;

const envelopeSchema = z.looseObject({
  id: z.uuid(),
  traceparent: z.string().optional(),
  data: z.looseObject({}),
});

export interface Handling {
  db: Database;
  maxAttempts: number;
  markStuck: MarkStuck;
  isOutage(): Promise<boolean>;
}

/** Works through one consumer. It asks for an event only when it has room, so the rest go to other replicas. */
export class Lane {
  private readonly underWay = new Set<Promise<void>>();
  private readonly failures = new RepeatedFailure('could not ask for events');
  private readonly pulling: Promise<void>;
  private ackWaitMs?: number;
  private draining = false;

  constructor(
    private readonly broker: Broker,
    private readonly subscription: Subscription,
    private readonly handling: Handling,
  ) {
    this.pulling = this.pullUntilDrained();
  }

  async drain(): Promise<void> {
    this.draining = true;
    await this.pulling;
    await Promise.all(this.underWay);
  }

  private async pullUntilDrained(): Promise<void> {
    while (!this.draining) {
      try {
        await (this.underWay.size < this.subscription.concurrency
          ? this.pull()
          : Promise.race(this.underWay));
      } catch (error) {
        this.failures.report(error);
        this.ackWaitMs = undefined;
        await sleep(PAUSE_MS);
      }
    }
  }

  private async pull(): Promise<void> {
    const client = await this.broker.client();
    const consumer = consumerOf(this.subscription);
    this.ackWaitMs ??= millis(
      (await (await this.broker.manager()).consumers.info(STREAM, consumer)).config.ack_wait ?? 0,
    );
    // Not `Consumer.next`, which stops listening so soon after the server does that a busy process drops events.
    const message = await client.pull(STREAM, consumer, PULL_MS).catch(ifNone);
    if (!message) return;

    const heartbeat = setInterval(() => unlessClosed(() => message.working()), this.ackWaitMs / 4);
    const delivery = this.deliver(message)
      .catch((error) => log.warn({ error: describeError(error) }, 'could not record a delivery'))
      .finally(() => {
        clearInterval(heartbeat);
        this.underWay.delete(delivery);
      });
    this.underWay.add(delivery);
  }

  /** If this rejects, the event is neither acknowledged nor refused, and comes again when its time is up. */
  private async deliver(message: JsMsg): Promise<void> {
    const { subscription } = this;
    const { db, maxAttempts, markStuck } = this.handling;
    const event = this.eventIn(message);
    if (!event) return message.term();

    const attempts = message.info.redeliveryCount;
    let failure = await attempt(subscription, event, attempts, maxAttempts);
    while (failure && (await this.sitOutOutage())) {
      if (this.draining) return message.nak();
      failure = await attempt(subscription, event, attempts, maxAttempts);
    }
    if (failure && attempts < maxAttempts) return message.nak(retryDelayMs(attempts));
    if (failure) await park(db, event, failure, markStuck);
    await noteHandled(db, subscription, event.id);
    message.ack();
  }

  /** Keeps the event, and its place in the lane, so that an outage does not use up the attempts of a whole queue. */
  private async sitOutOutage(): Promise<boolean> {
    if (!(await this.handling.isOutage())) return false;
    do await sleep(PAUSE_MS);
    while (!this.draining && (await this.handling.isOutage()));
    return true;
  }

  private eventIn(message: JsMsg): LarmorEvent | undefined {
    const { type } = this.subscription;
    try {
      return { ...envelopeSchema.parse(message.json()), type } as unknown as LarmorEvent;
    } catch {
      log.error({ type, sequence: message.seq }, 'dropped a message that is not a Larmor event');
      return undefined;
    }
  }
}

function ifNone(error: NatsError): undefined {
  if (error.code !== ErrorCode.JetStream408RequestTimeout && error.code !== ErrorCode.JetStream404NoMessages)
    throw error;
  return undefined;
}

function unlessClosed(send: () => void): void {
  try {
    send();
  } catch {
    // With the connection closed, the event goes to another replica, which is safe.
  }
}
