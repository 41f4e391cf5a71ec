import { availableParallelism } from 'node:os';
import { z } from 'zod';
import { DICOM_VARIABLES, dicomSettingsOf } from './dicom-settings';
import { amount, count, readEnvironment, type Environment } from './environment';

const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;

export const tuningSchema = z
  .object({
    LARMOR_LOG_LEVEL: z.enum(['error', 'warn', 'info', 'debug']).default('info'),
    LARMOR_THREADS: count.default(availableParallelism()),
    LARMOR_EVENT_ATTEMPTS: count.default(10),
    LARMOR_HOLD_DAYS: amount.default(7),
    LARMOR_REPORT_DAYS: amount.default(30),
    LARMOR_GARBAGE_HOURS: amount.default(24),
    LARMOR_EVENT_DAYS: amount.default(30),
    ...DICOM_VARIABLES.shape,
  })
  .transform((env, context) => ({
    logLevel: env.LARMOR_LOG_LEVEL,
    /** Worker threads for each service that has CPU-heavy work. */
    threads: env.LARMOR_THREADS,
    eventAttempts: env.LARMOR_EVENT_ATTEMPTS,
    holdMs: env.LARMOR_HOLD_DAYS * DAY_MS,
    reportMs: env.LARMOR_REPORT_DAYS * DAY_MS,
    /** A blob is written before its row, so one that no row names is garbage only after this long. */
    garbageAgeMs: env.LARMOR_GARBAGE_HOURS * HOUR_MS,
    /** How long public events, and the log of their deliveries, are kept. */
    eventMs: env.LARMOR_EVENT_DAYS * DAY_MS,
    dicom: dicomSettingsOf(env, context),
  }));

/** The settings that mean the same in embedded and cluster mode. */
export type Tuning = z.output<typeof tuningSchema>;

export function readTuning(environment: Environment): Tuning {
  return readEnvironment({ tuning: tuningSchema }, environment).tuning;
}
