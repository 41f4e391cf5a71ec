import type { Tuning } from './tuning';

export interface S3Config {
  kind: 's3';
  endpoint: string;
  bucket: string;
  region: string;
  accessKeyId: string;
  secretAccessKey: string;
  caFile?: string;
}

export type StorageConfig = { kind: 'folder'; root: string } | S3Config;

export interface NatsConfig {
  kind: 'nats';
  servers: string[];
  user?: string;
  password?: string;
  token?: string;
  credsFile?: string;
  /** When set, a server that offers no TLS is refused. */
  tls?: { caFile?: string; certFile?: string; keyFile?: string };
  replicas: number;
  /** How long an event stays with a replica that has gone silent. */
  ackWaitMs: number;
  /** Whether this process carries the outbox to JetStream. */
  relays: boolean;
}

export type BusConfig = { kind: 'local' } | NatsConfig;

export interface DatabaseConfig {
  url: string;
  poolSize: number;
}

/** Plain data, so that it can be handed to a worker thread. A class only so that Nest can inject it. */
export abstract class SiteConfig {
  abstract readonly secret: string;
  abstract readonly database: DatabaseConfig;
  abstract readonly storage: StorageConfig;
  abstract readonly bus: BusConfig;
  abstract readonly tuning: Tuning;
}
