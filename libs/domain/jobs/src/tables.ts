import type { GearRuleOptions, JobState, JsonObject } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    gear: GearTable;
    gear_rule: GearRuleTable;
    batch: BatchTable;
    job: JobTable;
    job_input: JobInputTable;
    job_output: JobOutputTable;
    job_log: JobLogTable;
    job_import: JobImportTable;
  }
}

/** One version of a gear, which never changes. */
export interface GearTable {
  id: string;
  name: string;
  version: string;
  /** JSON as text, which keeps the order of its options. */
  manifest: string;
  /** Null for whichever sandbox the site has. */
  runner: 'built-in' | 'process' | null;
  /** The tar of its folder. */
  blobKey: string | null;
  size: number | null;
  hash: string | null;
  minutes: number | null;
  memoryMb: number | null;
  createdAt: Generated<Date>;
}
export type GearRow = Selectable<GearTable>;

export interface GearRuleTable {
  id: string;
  projectId: string;
  /** Its jobs run with this user's rights. */
  ownerId: string;
  label: string;
  gearId: string;
  config: Json<JsonObject>;
  /** Its filters, and how inputs are filled. */
  options: Json<GearRuleOptions>;
  enabled: boolean;
  createdAt: Generated<Date>;
  deletedAt: Date | null;
}
export type GearRuleRow = Selectable<GearRuleTable>;

export interface BatchTable {
  id: string;
  gearId: string;
  ownerId: string;
  projectIds: Generated<string[]>;
  config: Json<JsonObject>;
  /** The previewed jobs, as ids and versions, until they are queued. */
  plan: Json<PlannedJob[]>;
  createdAt: Generated<Date>;
  confirmedAt: Date | null;
}
export type BatchRow = Selectable<BatchTable>;

export interface PlannedJob {
  projectId: string;
  destinationId: string;
  inputs: JobInput[];
}

export type RunnerName = 'process' | 'bubblewrap' | 'docker' | 'kubernetes';

/** One attempt. A retry is another row. */
export interface JobTable {
  id: string;
  projectId: string;
  ownerId: string;
  gearId: string;
  config: Json<JsonObject>;
  destinationId: string;
  /** Equal for jobs with the same gear, config, destination and input versions. */
  fingerprint: string;
  state: Generated<JobState>;
  reason: string | null;
  warnings: Generated<string[]>;
  batchId: string | null;
  ruleId: string | null;
  triggerFileId: string | null;
  triggerVersion: number | null;
  /** The rules whose jobs led to this one, its own included. None of them fires on its outputs. */
  ruleChain: Generated<string[]>;
  attempt: Generated<number>;
  /** How many attempts in a row before this one lost their runner. */
  losses: Generated<number>;
  previousJobId: string | null;
  nextJobId: string | null;
  analysisId: string | null;
  runner: RunnerName | null;
  /** The site's address, as the job reaches it. */
  siteUrl: string | null;
  /** Of the job.queued event whose handler runs it. */
  ticket: string | null;
  /** Which handler that is. */
  holder: string | null;
  /** Set from its start until what it used has been cleared away. */
  heartbeatAt: Date | null;
  createdAt: Generated<Date>;
  startedAt: Date | null;
  finishedAt: Date | null;
}
export type JobRow = Selectable<JobTable>;

export interface JobInputTable {
  jobId: string;
  input: string;
  fileId: string;
  version: number;
}
export type JobInputRow = Selectable<JobInputTable>;
export type JobInput = Omit<JobInputRow, 'jobId'>;

/** It names a blob while the job runs, and a file version once the job is complete. */
export interface JobOutputTable {
  jobId: string;
  name: string;
  blobKey: string | null;
  size: number;
  hash: string;
  fileId: string | null;
  version: number | null;
}
export type JobOutputRow = Selectable<JobOutputTable>;

export interface JobLogTable {
  id: Generated<number>;
  jobId: string;
  text: string;
}
export type JobLogRow = Selectable<JobLogTable>;

/** An import that a job made with its key. */
export interface JobImportTable {
  runId: string;
  jobId: string;
}
export type JobImportRow = Selectable<JobImportTable>;
