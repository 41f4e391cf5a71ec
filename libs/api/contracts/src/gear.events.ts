import { z } from 'zod';

const id = z.uuid();
const ofJob = z.object({ project_id: id, job_id: id });

export const GEAR_EVENTS = {
  /** New file versions in a project that has gear rules. */
  'rules.due': z.object({ project_id: id, files: z.array(z.object({ file_id: id, version: z.int() })) }),
  /** One more job waits. It names none, because whose turn it is gets decided when there is room. */
  'job.queued': z.object({ ticket: id }),
  'job.completed': ofJob,
  /** A job failed, and no retry follows by itself. */
  'job.failed': ofJob,
} as const;

/** What the batch service handles. */
export const GEAR_SUBSCRIPTIONS = ['rules.due', 'job.queued', 'maintenance.due'] as const;
