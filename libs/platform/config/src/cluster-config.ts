import { z } from 'zod';
import { amount, readEnvironment, type Environment } from './environment';
import { databaseSchema, natsSchema, s3Schema } from './server-settings';
import type { SiteConfig } from './site-config';
import { tuningSchema } from './tuning';

export interface ServiceConfig {
  site: SiteConfig;
  host: string;
  /** The API's. Only the gateway has one. */
  port: number;
  /** Only the listener has one. */
  dicomPort: number;
  opsPort: number;
}

export interface MigrationConfig {
  site: SiteConfig;
  adminKey: string;
  /** How long to wait for servers that do not answer. */
  waitMs: number;
}

// Trimmed as the files of an embedded site are, so that a secret made from such a file is the same secret.
const secret = z
  .string()
  .trim()
  .min(32, 'must have at least 32 characters; make one with: openssl rand -hex 32');

const port = amount.int().max(65_535);

const SITE = {
  secret: z.object({ LARMOR_SITE_SECRET: secret }).transform((env) => env.LARMOR_SITE_SECRET),
  database: databaseSchema,
  bus: natsSchema,
  storage: s3Schema,
  tuning: tuningSchema,
};

const listenSchema = z.object({
  LARMOR_HOST: z.string().default('127.0.0.1'),
  LARMOR_PORT: port.default(8400),
  LARMOR_DICOM_PORT: port.default(11112),
  LARMOR_OPS_PORT: port.default(9464),
});

const migrationSchema = z.object({
  LARMOR_ADMIN_KEY: secret.regex(/^[!-~]*$/, 'must be ASCII with no spaces'),
  LARMOR_MIGRATE_WAIT_SECONDS: amount.default(600),
});

export function readServiceConfig(environment: Environment, { relays }: { relays: boolean }): ServiceConfig {
  const { own, ...site } = readEnvironment({ ...SITE, own: listenSchema }, environment);
  return {
    site: { ...site, bus: { ...site.bus, relays } },
    host: own.LARMOR_HOST,
    port: own.LARMOR_PORT,
    dicomPort: own.LARMOR_DICOM_PORT,
    opsPort: own.LARMOR_OPS_PORT,
  };
}

export function readMigrationConfig(environment: Environment): MigrationConfig {
  const { own, ...site } = readEnvironment({ ...SITE, own: migrationSchema }, environment);
  return {
    site: { ...site, bus: { ...site.bus, relays: false } },
    adminKey: own.LARMOR_ADMIN_KEY,
    waitMs: own.LARMOR_MIGRATE_WAIT_SECONDS * 1000,
  };
}
