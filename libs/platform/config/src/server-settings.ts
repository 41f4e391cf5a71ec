// The variables that say where a cluster's Postgres, NATS and S3 are. No message here quotes a value.
import { z } from 'zod';
import { amount, count, fileText } from './environment';
import type { DatabaseConfig, NatsConfig, S3Config } from './site-config';

const text = z.string();

/** Stays a path, for a client that reads the file itself. */
const file = text.superRefine((path, context) => {
  for (const { message } of fileText.safeParse(path).error?.issues ?? []) context.addIssue(message);
});

function urlWith(protocols: string[], value: string): URL | undefined {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  return url && protocols.includes(url.protocol) ? url : undefined;
}

function isBareAddress(url?: URL): boolean {
  return Boolean(url?.host) && !url?.username && !url?.password && !url?.search && !url?.pathname.slice(1);
}

export const databaseSchema = z
  .object({
    LARMOR_DATABASE_URL: text.refine(
      (value) => urlWith(['postgres:', 'postgresql:'], value),
      'must be like postgres://USER@HOST:5432/DATABASE',
    ),
    LARMOR_DATABASE_PASSWORD: text.optional(),
    LARMOR_DATABASE_CA_FILE: file.optional(),
    LARMOR_DATABASE_POOL: count.min(2).default(10),
  })
  .transform((env): DatabaseConfig => {
    // The driver lets the URL override every other option, so these go into it.
    const url = new URL(env.LARMOR_DATABASE_URL);
    if (env.LARMOR_DATABASE_PASSWORD) url.searchParams.set('password', env.LARMOR_DATABASE_PASSWORD);
    if (env.LARMOR_DATABASE_CA_FILE) {
      url.searchParams.set('sslrootcert', env.LARMOR_DATABASE_CA_FILE);
      url.searchParams.set('sslmode', 'verify-full');
    }
    return { url: url.href, poolSize: env.LARMOR_DATABASE_POOL };
  });

const NATS_PAIRS = [
  ['LARMOR_NATS_USER', 'LARMOR_NATS_PASSWORD'],
  ['LARMOR_NATS_CERT_FILE', 'LARMOR_NATS_KEY_FILE'],
] as const;

const NATS_SIGN_INS = ['LARMOR_NATS_USER', 'LARMOR_NATS_TOKEN', 'LARMOR_NATS_CREDS_FILE'] as const;

export const natsSchema = z
  .object({
    LARMOR_NATS_URL: text
      .transform((list) => list.split(',').map((server) => server.trim()))
      .refine(
        (servers) => servers.every((server) => isBareAddress(urlWith(['nats:', 'tls:'], server))),
        'must be like nats://HOST:4222 or tls://HOST:4222, with commas between servers and no credentials',
      ),
    LARMOR_NATS_USER: text.optional(),
    LARMOR_NATS_PASSWORD: text.optional(),
    LARMOR_NATS_TOKEN: text.optional(),
    LARMOR_NATS_CREDS_FILE: file.optional(),
    LARMOR_NATS_CA_FILE: file.optional(),
    LARMOR_NATS_CERT_FILE: file.optional(),
    LARMOR_NATS_KEY_FILE: file.optional(),
    LARMOR_NATS_REPLICAS: count.max(5).default(1),
    LARMOR_NATS_ACK_SECONDS: amount.min(1).default(30),
  })
  .superRefine((env, context) => {
    const refuse = (name: string, message: string): void =>
      context.addIssue({ code: 'custom', path: [name], message });
    for (const [one, other] of NATS_PAIRS) {
      if (env[one] && !env[other]) refuse(other, `must be set with ${one}`);
      if (env[other] && !env[one]) refuse(one, `must be set with ${other}`);
    }
    const [first, ...others] = NATS_SIGN_INS.filter((name) => env[name]);
    for (const name of others) refuse(name, `cannot go with ${first}`);
  })
  .transform((env): Omit<NatsConfig, 'relays'> => {
    const {
      LARMOR_NATS_CA_FILE: caFile,
      LARMOR_NATS_CERT_FILE: certFile,
      LARMOR_NATS_KEY_FILE: keyFile,
    } = env;
    const wantsTls = caFile ?? certFile ?? env.LARMOR_NATS_URL.some((server) => /^tls:/i.test(server));
    return {
      kind: 'nats',
      servers: env.LARMOR_NATS_URL,
      user: env.LARMOR_NATS_USER,
      password: env.LARMOR_NATS_PASSWORD,
      token: env.LARMOR_NATS_TOKEN,
      credsFile: env.LARMOR_NATS_CREDS_FILE,
      tls: wantsTls ? { caFile, certFile, keyFile } : undefined,
      replicas: env.LARMOR_NATS_REPLICAS,
      ackWaitMs: env.LARMOR_NATS_ACK_SECONDS * 1000,
    };
  });

export const s3Schema = z
  .object({
    LARMOR_S3_ENDPOINT: text.refine(
      (value) => isBareAddress(urlWith(['http:', 'https:'], value)),
      'must be like https://HOST:9000, with no path or credentials',
    ),
    LARMOR_S3_BUCKET: text.regex(
      /^[a-z\d][a-z\d.-]{1,61}[a-z\d]$/,
      'must be 3 to 63 lower-case letters, digits, dots and hyphens',
    ),
    LARMOR_S3_REGION: text.default('us-east-1'),
    LARMOR_S3_ACCESS_KEY_ID: text,
    LARMOR_S3_SECRET_ACCESS_KEY: text,
    LARMOR_S3_CA_FILE: file.optional(),
  })
  .refine((env) => !env.LARMOR_S3_CA_FILE || /^https:/i.test(env.LARMOR_S3_ENDPOINT), {
    path: ['LARMOR_S3_ENDPOINT'],
    message: 'must begin with https:// when LARMOR_S3_CA_FILE is set',
  })
  .transform((env): S3Config => ({
    kind: 's3',
    endpoint: env.LARMOR_S3_ENDPOINT,
    bucket: env.LARMOR_S3_BUCKET,
    region: env.LARMOR_S3_REGION,
    accessKeyId: env.LARMOR_S3_ACCESS_KEY_ID,
    secretAccessKey: env.LARMOR_S3_SECRET_ACCESS_KEY,
    caFile: env.LARMOR_S3_CA_FILE,
  }));
