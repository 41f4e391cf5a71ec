import type { ConflictStrategy } from '@larmor/contracts';
import type { FileContent, HierarchyChange } from '@larmor/hierarchy';
import type { StagedFileRow } from '@larmor/imports';
import type { InstanceSource, StagedMember, StagedPlacement, Verdict } from '@larmor/intake';
import type { RunRow } from '@larmor/runs';

export interface StagedItem {
  id: number;
  stagedFileId: string;
  accepted: string[];
  source: InstanceSource;
  member: StagedMember;
}

/** One staged file on its way into a project, whose lock is held. */
export interface Arrival {
  change: HierarchyChange;
  run: RunRow;
  staged: StagedFileRow;
  placement: StagedPlacement;
  /** Keyed hash of the subject label that it arrives under. */
  arrivalKey: string;
  strategy: ConflictStrategy;
  /** Those of its source files that have no outcome yet. */
  items: StagedItem[];
  /** Set once its blob has become a version of a file. */
  isAdopted?: boolean;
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
  if (strategy === 'update' || item.accepted.some((lifted) => lifted in CONFLICTS)) return undefined;
  return { status: strategy === 'skip' ? 'skipped' : 'held', code, reason: CONFLICTS[code] };
}

export function contentOf({ run, staged }: Arrival): FileContent {
  const { blobKey, size, hash, deidProfileId } = staged;
  return { blobKey, size, hash, deidProfileId, zipMemberCount: null, origin: { type: 'import', id: run.id } };
}
