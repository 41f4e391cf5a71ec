// An item is one source file of an import. It is in the queue until it has its outcome, and in the report from then on.
import {
  WITHDRAWN,
  type InstanceSource,
  type ItemDetails,
  type Sighting,
  type StagedMember,
  type StoredUids,
  type Verdict,
} from '@larmor/intake';
import type { RunRow } from '@larmor/runs';

interface Item extends Verdict {
  id: number;
  path: string;
  size: number;
  /** In milliseconds since 1970. */
  modified: number;
  warnings?: string[];
  /** These two say where it, or the copy that it met, is. */
  fileId?: string;
  destination?: string;
  /** In a dry run: for each container below the project, what tells it from others with its label. */
  branch?: string[];
}

export interface QueuedItem extends Item {
  /** The codes of holds that someone has lifted. */
  accepted?: string[];
  /** While it is held as possibly of another person: the sighting to decide on. */
  doubt?: Pick<Sighting, 'patient' | 'id'>;
  /** Where its raw bytes are. A file that is read from the run's storage has no upload. */
  uploadId?: string;
  offset: number;
  /** Set for DICOM with all its UIDs. */
  source?: InstanceSource;
  details?: ItemDetails;
  /** Where it lies in its staged zip. */
  member?: StagedMember;
}

export interface ReportedItem extends Item {
  /** Keyed hash of its patient's ID, which a purge finds it by. */
  subject?: string;
  ref?: string;
  /** For the answer to a STOW-RS request. */
  uids?: StoredUids;
  /** Set while it may be the only copy of what a sender pushed, and has not been returned. */
  raw?: { uploadId: string; offset: number };
}

export interface ItemUpdate
  extends Verdict, Pick<QueuedItem, 'id' | 'member' | 'fileId' | 'destination' | 'branch' | 'doubt'> {
  /** Added to those that it has. */
  warnings?: string[];
  stagedFileId?: string;
}

/** Nothing that a dry run holds is ever resolved. */
export function isOpen({ status }: Verdict, { dryRun }: RunRow): boolean {
  return status === 'pending' || (status === 'held' && !dryRun);
}

export function withVerdict<T extends Item>(item: T, { status, code, reason }: Verdict): T {
  return { ...item, status, code, reason };
}

/** For an item that its import gives up on. A withdrawn patient's must not go back to being a held transfer. */
export function givenUp(item: QueuedItem, verdict: Verdict): QueuedItem {
  const dropped = {
    status: 'skipped',
    code: WITHDRAWN,
    reason: 'Its patient has withdrawn, so it was deleted.',
  } as const;
  return withVerdict(item, item.code === WITHDRAWN ? dropped : verdict);
}

/** Only a pending item takes an update. */
export function withUpdate(item: QueuedItem, update?: ItemUpdate): QueuedItem {
  if (!update || item.status !== 'pending') return item;
  const { fileId, destination, branch, doubt, member = item.member, warnings: added = [] } = update;
  const warnings = added.length === 0 ? item.warnings : [...new Set([...(item.warnings ?? []), ...added])];
  return { ...withVerdict(item, update), fileId, destination, branch, doubt, member, warnings };
}

export function toReported(item: QueuedItem, { via }: RunRow): ReportedItem {
  const { accepted, doubt, uploadId, offset, source, details, member, ...common } = item;
  const isUnstored = item.status === 'failed' || item.code === 'cancelled';
  return {
    ...common,
    subject: source?.subject,
    ref: details?.ref,
    uids: via === 'stow' ? member?.uids : undefined,
    raw: via === 'dimse' && isUnstored && uploadId ? { uploadId, offset } : undefined,
  };
}
