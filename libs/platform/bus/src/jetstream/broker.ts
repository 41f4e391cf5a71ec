import type { NatsConfig } from '@larmor/config';
import { log } from '@larmor/telemetry';
import {
  connect,
  credsAuthenticator,
  ErrorCode,
  Events,
  type NatsError,
  type JetStreamClient,
  type JetStreamManager,
  type NatsConnection,
} from 'nats';
import { readFileSync } from 'node:fs';

/** One connection to NATS, made at first use and kept up from then on. */
export class Broker {
  private connection?: Promise<NatsConnection>;
  private isConnected = false;

  constructor(private readonly config: NatsConfig) {}

  /** Rejects at once during an outage, rather than when each request has timed out. */
  async client(): Promise<JetStreamClient> {
    const connection = await (this.connection ??= this.connect());
    if (!this.isConnected) throw new Error('The connection to NATS is down.');
    return connection.jetstream();
  }

  async manager(): Promise<JetStreamManager> {
    return (await this.client()).jetstreamManager(false);
  }

  async close(): Promise<void> {
    const connection = await this.connection?.catch(() => undefined);
    // The last acknowledgements may still be in its buffer. If they are lost, their events come again.
    if (this.isConnected) await connection?.flush().catch(() => undefined);
    await connection?.close();
  }

  private async connect(): Promise<NatsConnection> {
    const { servers, user, password: pass, token, credsFile, tls } = this.config;
    const connection = await connect({
      ...{ servers, user, pass, token, tls },
      authenticator: credsFile ? credsAuthenticator(() => readFileSync(credsFile)) : undefined,
      name: 'larmor',
      timeout: 5000,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 500,
      ignoreAuthErrorAbort: true,
      pingInterval: 10_000,
      noAsyncTraces: true,
    }).catch((error: NatsError) => {
      this.connection = undefined;
      // The client also reports this when the server hangs up on it for want of a certificate.
      if (error.code !== ErrorCode.Timeout) throw error;
      throw new Error('NATS did not answer, or wants a client certificate that it trusts.');
    });
    this.isConnected = true;
    void this.watch(connection);
    void connection.closed().then(() => (this.connection = undefined));
    return connection;
  }

  private async watch(connection: NatsConnection): Promise<void> {
    for await (const { type, data } of connection.status()) {
      if (type === Events.Error) log.warn({ cause: data }, 'NATS reported an error');
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.isConnected = type === Events.Reconnect;
      if (this.isConnected) log.info('reconnected to NATS');
      else log.warn('lost the connection to NATS');
    }
  }
}
