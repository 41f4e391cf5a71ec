import type { ConflictStrategy } from '@larmor/contracts';
import type { ContainerRow, FileContent, FileRow, HierarchyDraft } from '@larmor/hierarchy';
import type { ItemUpdate, QueuedItem, StagedFileRow } from '@larmor/imports';
import {
  PLACED_LEVELS,
  type InstanceSource,
  type PlacedLevel,
  type StagedMember,
  type StagedPlacement,
  type Verdict,
} from '@larmor/intake';
import type { RunRow } from '@larmor/runs';
import { formatSitePath } from '@larmor/text';
import type { Growth } from './growth';

/** An instance of a staged series. */
export interface StagedItem extends Pick<QueuedItem, 'id' | 'accepted'> {
  source: InstanceSource;
  member: StagedMember;
}

/** One staged file on its way into a project, whose lock is held. */
export interface Arrival {
  draft: HierarchyDraft;
  run: RunRow;
  staged: StagedFileRow;
  placement: StagedPlacement;
  /** Keyed hash of the subject label that it arrives under. */
  arrivalKey: string;
  strategy: ConflictStrategy;
  /** Those of its source files that are pending. */
  items: QueuedItem[];
}

export interface Placed {
  updates: ItemUpdate[];
  /** Whether its blob has become a version of a file, or a part of one. */
  isAdopted?: boolean;
  /** Set if it added to a stored series. */
  growth?: Growth;
}

const CONFLICTS = {
  'instance-conflict': 'An instance with this SOPInstanceUID but other content is already there.',
  'name-conflict': 'A file with this name but other content is already there.',
  'subject-conflict': 'Its study or series is already there under another subject.',
};

export type Conflict = keyof typeof CONFLICTS;

/** The outcome for an item in conflict, or nothing if it is to be stored all the same. */
export function verdictOnConflict(
  code: Conflict,
  strategy: ConflictStrategy,
  item: Pick<StagedItem, 'accepted'>,
): Verdict | undefined {
  if (strategy === 'update' || item.accepted?.some((lifted) => lifted in CONFLICTS)) return undefined;
  return { status: strategy === 'skip' ? 'skipped' : 'held', code, reason: CONFLICTS[code] };
}

export function contentOf({ run, staged, placement }: Arrival): FileContent {
  const { blobKey, size, hash, deidProfileId } = staged;
  const vouchedBy = placement.uncovered?.vouchedBy;
  const origin = { type: 'import' as const, id: run.id, ...(vouchedBy && { vouched_by: vouchedBy }) };
  return { blobKey, size, hash, deidProfileId, zipMemberCount: null, origin };
}

/** A session is what its label says when that was given. So is an acquisition, unless it holds a series. */
export function isKnownByLabel({ keys, series, ...placement }: StagedPlacement, level: PlacedLevel): boolean {
  return (
    level === 'subject' || !keys || (placement[level]?.byLabel === true && (level === 'session' || !series))
  );
}

/** Tells each item where it, or the copy that it met, now is. */
export function located(
  { run, placement }: Arrival,
  updates: ItemUpdate[],
  lineage: ContainerRow[],
  file?: FileRow,
): ItemUpdate[] {
  if (!file) return updates;
  const destination = formatSitePath([...lineage.map(({ label }) => label), file.name]);
  if (!run.dryRun) return updates.map((update) => ({ ...update, destination, fileId: file.id }));
  // What a dry run creates is not saved, so its ids would differ from one series to the next.
  const branch = PLACED_LEVELS.map((level) =>
    isKnownByLabel(placement, level) ? '' : (placement.keys?.[level] ?? ''),
  );
  return updates.map((update) => ({ ...update, destination, branch }));
}
