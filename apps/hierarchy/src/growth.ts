// Records what follows from a series having grown: the parts that its file now needs, and the version that it may lose.
import type { Queries } from '@larmor/db';
import { addFileParts, markOutgrown, type FileRow } from '@larmor/hierarchy';
import { findRuns } from '@larmor/runs';
import type { Repacked } from './repack';

export interface Growth {
  /** The file as it was. */
  before: FileRow;
  repacked: Repacked;
}

/** Once the new versions are saved. An earlier one stays if a user imported it, or if an instance of it was replaced. */
export async function recordGrowth(tx: Queries, growths: Growth[]): Promise<void> {
  if (growths.length === 0) return;
  await addFileParts(
    tx,
    growths.flatMap(({ before, repacked }) =>
      repacked.parts.map(({ key, size, sha256 }) => ({
        fileId: before.id,
        blobKey: key,
        size,
        hash: sha256,
      })),
    ),
  );
  const addedTo = growths.flatMap(({ before, repacked }) =>
    repacked.members.filter(({ item }) => !item).length === (before.zipMemberCount ?? 1) ? before : [],
  );
  const runs = await findRuns(
    tx,
    addedTo.map(({ origin }) => origin.id),
  );
  const fromOtherSystems = new Set(runs.flatMap(({ id, via }) => (via ? id : [])));
  await markOutgrown(
    tx,
    addedTo.filter(({ origin }) => fromOtherSystems.has(origin.id)),
  );
}
