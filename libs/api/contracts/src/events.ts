// Events carry ids only: never header values, labels or source paths.
import { z } from 'zod';
import { DATASET_EVENTS, DATASET_SUBSCRIPTIONS } from './dataset.events';
import { GEAR_EVENTS, GEAR_SUBSCRIPTIONS } from './gear.events';

const id = z.uuid();
const ofRun = z.object({ run_id: id });
const ofUnit = ofRun.extend({ unit_id: id });
/** Small units of an import go many to an event. */
const ofUnits = ofUnit.extend({ more_unit_ids: z.array(id).optional() });

export const EVENT_SCHEMAS = {
  /** An import's storage is to be listed. */
  'import.requested': ofRun,
  /** A batch of source files is durable under `incoming/`, or has been listed in a storage. */
  'import.uploaded': ofRun.extend({ upload_id: id }),
  /** No more source files will come. */
  'import.sealed': ofRun,
  /** A series, or a batch of loose files, is whole and can be processed. */
  'series.found': ofUnits,
  /** A unit's de-identified files are durable and can be placed. */
  'file.staged': ofUnits,
  /** Some of an import's items reached an outcome, so their raw bytes can go. */
  'import.advanced': ofRun,
  'import.completed': z.object({ project_id: id, import_id: id }),
  'file.created': z.object({ project_id: id, file_id: id, version: z.int() }),
  /** A series has grown, and the grace of its earlier version is over. */
  'file.outgrown': z.object({ project_id: id, file_id: id }),
  'snapshot.created': z.object({ project_id: id, snapshot_id: id }),
  'export.requested': ofRun,
  /** A batch of an export's files is to be unzipped or de-identified. */
  'export.selected': ofUnit,
  /** A batch of an export's files has its paths, and can be written to the storage. */
  'export.planned': ofUnit,
  /** Some of an export's work is done, so it may be able to take its next step. */
  'export.advanced': ofRun,
  'export.completed': z.object({ project_id: id, export_id: id }),
  /** A subject, or what has been deleted from a project, is to be erased. */
  'purge.requested': ofRun,
  /** A container is to be searched for what may identify someone. */
  'scan.requested': z.object({ scan_id: id }),
  /** What an association sent can be sorted into series. With `lease`, only if its writer has died. */
  'spool.due': z.object({ spool_id: id, lease: z.boolean().optional() }),
  /** Some series of a transfer may be complete. */
  'transfer.due': z.object({ transfer_id: id }),
  'transfer.held': z.object({ transfer_id: id, pacs_id: id }),
  /** A pull can make its next query or retrieval. */
  'pull.due': z.object({ pull_id: id, step: z.int() }),
  /** A webhook has deliveries to try. */
  'webhook.due': z.object({ webhook_id: id }),
  ...GEAR_EVENTS,
  ...DATASET_EVENTS,
  /** Time to sweep what has expired and to collect garbage. */
  'maintenance.due': z.object({}),
} as const;

export type EventType = keyof typeof EVENT_SCHEMAS;
export type EventData<T extends EventType> = z.infer<(typeof EVENT_SCHEMAS)[T]>;

/** Who handles what. A service whose handlers differ from its entry does not start. */
export const SUBSCRIPTIONS = {
  ingest: [
    'import.requested',
    'import.uploaded',
    'import.sealed',
    'import.advanced',
    'spool.due',
    'transfer.due',
    'pull.due',
    'maintenance.due',
  ],
  deid: ['series.found', 'scan.requested'],
  hierarchy: ['file.staged', 'file.outgrown', 'purge.requested', 'maintenance.due'],
  export: ['export.requested', 'export.selected', 'export.planned', 'export.advanced', 'webhook.due'],
  batch: GEAR_SUBSCRIPTIONS,
  dataset: DATASET_SUBSCRIPTIONS,
} as const satisfies Record<string, readonly EventType[]>;

export type WorkerName = keyof typeof SUBSCRIPTIONS;

/** A CloudEvents 1.0 envelope, with the distributed tracing extension. */
export interface LarmorEvent {
  specversion: '1.0';
  id: string;
  source: 'larmor';
  type: EventType;
  time: string;
  datacontenttype: 'application/json';
  /** Ends in the schema's version. A version only ever gains optional keys. */
  dataschema: string;
  traceparent?: string;
  data: unknown;
}
