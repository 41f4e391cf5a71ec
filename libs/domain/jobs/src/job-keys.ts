// A job's keys are computed, not stored. Each is good only while its job is running.
import type { SiteSecret } from '@larmor/config';
import { timingSafeEqual } from 'node:crypto';

/** `transfer` fetches the job's inputs and returns its outputs, and can do nothing else. */
const PURPOSES = ['read-write', 'read-only', 'transfer'] as const;
export type KeyPurpose = (typeof PURPOSES)[number];

export const JOB_KEY_PREFIX = 'larmorjob_';

export function jobKey(secret: SiteSecret, jobId: string, purpose: KeyPurpose): string {
  return `${JOB_KEY_PREFIX}${jobId}_${secret.keyedHash('job key', jobId, purpose)}`;
}

export function readJobKey(
  secret: SiteSecret,
  key: string,
): { jobId: string; purpose: KeyPurpose } | undefined {
  const jobId = key.slice(JOB_KEY_PREFIX.length, JOB_KEY_PREFIX.length + 36);
  const given = Buffer.from(key);
  const purpose = PURPOSES.find((each) => {
    const expected = Buffer.from(jobKey(secret, jobId, each));
    return expected.length === given.length && timingSafeEqual(expected, given);
  });
  return purpose && { jobId, purpose };
}
