// How the batch service runs gears.
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { z } from 'zod';
import { amount, ConfigError, count, readEnvironment, webUrl, type Environment } from './environment';

const podTemplate = z.strictObject({
  labels: z.record(z.string(), z.string()).optional(),
  spec: z.looseObject({}).optional(),
  gearResources: z
    .strictObject({ requests: z.looseObject({}).optional(), limits: z.looseObject({}).optional() })
    .optional(),
});

const json = z.string().transform((text, context) => {
  try {
    return JSON.parse(text) as unknown;
  } catch {
    context.addIssue('must be JSON');
    return z.NEVER;
  }
});

const schema = z.object({
  LARMOR_JOBS_AT_ONCE: count.optional(),
  LARMOR_JOB_MINUTES: amount.positive().max(30_000).default(1440),
  LARMOR_JOB_MEMORY_MB: count.default(4096),
  LARMOR_JOB_SILENCE_SECONDS: amount.min(2).default(30),
  LARMOR_JOB_FOLDER: z.string().default(tmpdir()),
  LARMOR_JOB_SITE_URL: webUrl.optional(),
  LARMOR_PROCESS_GEARS: z.stringbool().default(true),
  LARMOR_SANDBOX_FOLDERS: z.string().default(''),
  LARMOR_DOCKER_HOST: z
    .url({ protocol: /^(unix|tcp|https?)$/, error: 'must be such as unix:///var/run/docker.sock' })
    .optional(),
  LARMOR_DOCKER_NETWORK: z.string().default('host'),
  LARMOR_DOCKER_AUTH_FILE: z.string().optional(),
  LARMOR_KUBERNETES_IMAGE: z.string().optional(),
  LARMOR_KUBERNETES_URL: z.url().default('https://kubernetes.default.svc'),
  LARMOR_KUBERNETES_ACCOUNT_FOLDER: z.string().default('/var/run/secrets/kubernetes.io/serviceaccount'),
  LARMOR_KUBERNETES_POD: json.pipe(podTemplate).default({}),
  LARMOR_KUBERNETES_PATIENCE_SECONDS: amount.default(600),
});

export abstract class JobSettings {
  /** Jobs at once in one process. */
  abstract readonly slots?: number;
  abstract readonly minutes: number;
  abstract readonly memoryMb: number;
  /** A runner that says nothing for this long has died. */
  abstract readonly silenceMs: number;
  abstract readonly folder: string;
  abstract readonly siteUrl?: string;
  abstract readonly allowsProcesses: boolean;
  abstract readonly sandboxFolders: string[];
  abstract readonly docker?: { host: string; network: string; authFile?: string };
  abstract readonly kubernetes?: {
    url: string;
    namespace: string;
    accountFolder: string;
    helperImage: string;
    template: z.infer<typeof podTemplate>;
    patienceMs: number;
  };
}

export function readJobSettings(environment: Environment): JobSettings {
  const { env } = readEnvironment({ env: schema }, environment);
  const {
    LARMOR_DOCKER_HOST: host,
    LARMOR_KUBERNETES_IMAGE: helperImage,
    LARMOR_KUBERNETES_ACCOUNT_FOLDER: accountFolder,
  } = env;
  return {
    slots: env.LARMOR_JOBS_AT_ONCE,
    minutes: env.LARMOR_JOB_MINUTES,
    memoryMb: env.LARMOR_JOB_MEMORY_MB,
    silenceMs: env.LARMOR_JOB_SILENCE_SECONDS * 1000,
    folder: env.LARMOR_JOB_FOLDER,
    siteUrl: env.LARMOR_JOB_SITE_URL,
    allowsProcesses: env.LARMOR_PROCESS_GEARS,
    sandboxFolders: env.LARMOR_SANDBOX_FOLDERS.split(delimiter).filter(Boolean),
    docker: host
      ? { host, network: env.LARMOR_DOCKER_NETWORK, authFile: env.LARMOR_DOCKER_AUTH_FILE }
      : undefined,
    kubernetes: helperImage
      ? {
          ...{ helperImage, accountFolder, namespace: namespaceIn(accountFolder) },
          url: env.LARMOR_KUBERNETES_URL,
          template: env.LARMOR_KUBERNETES_POD,
          patienceMs: env.LARMOR_KUBERNETES_PATIENCE_SECONDS * 1000,
        }
      : undefined,
  };
}

function namespaceIn(accountFolder: string): string {
  try {
    return readFileSync(join(accountFolder, 'namespace'), 'utf8').trim();
  } catch {
    throw new ConfigError(
      `LARMOR_KUBERNETES_IMAGE is set, but no service account is mounted at ${accountFolder}.`,
    );
  }
}
