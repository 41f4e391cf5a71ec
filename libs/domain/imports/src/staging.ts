// A unit's two steps through the queue: from raw to staged, and from staged to filed.
import { publish, publishSoon } from '@larmor/bus';
import { groupBy, inBatches } from '@larmor/concurrency';
import { anyOf, type Queries } from '@larmor/db';
import type { StagedPlacement } from '@larmor/intake';
import { shareRun, type RunRow } from '@larmor/runs';
import type { BlobInfo } from '@larmor/storage';
import { withUpdate, type ItemUpdate, type QueuedItem } from './items';
import { announceUnits, hasPendingImportItems, saveQueue } from './queue';
import type { ImportUnitRow, StagedFileRow } from './tables';

/** Small units go together, since each event and transaction costs more than a small file does. */
const BATCH = { files: 100, bytes: 64_000_000 };

/** A row of the queue, with the blob that its items' bytes are in. */
export type RawPart = ImportUnitRow & { blobKey: string | null };

export interface Staged {
  files: { id: string; blob: BlobInfo; placement: StagedPlacement }[];
  /** One for each pending item. */
  updates: ItemUpdate[];
}

/** The largest goes first, so that it is not left running alone at the end. */
export async function pendingUnitBatches(db: Queries, runId: string): Promise<string[][]> {
  const units = await db
    .selectFrom('import_unit')
    .select(({ fn }) => [
      'unitId',
      fn.sum<number>('pending').as('files'),
      fn.sum<number>('bytes').as('bytes'),
    ])
    .where('runId', '=', runId)
    .where('pending', '>', 0)
    .groupBy('unitId')
    .orderBy(({ fn }) => fn.min('firstItem'))
    .execute();
  const batches: { unitIds: string[]; share: number }[] = [];
  const shares = units.map(({ unitId, files, bytes }) => ({
    unitId,
    size: Math.max((files * BATCH.bytes) / BATCH.files, bytes),
  }));
  for await (const batch of inBatches(shares, BATCH))
    batches.push({
      unitIds: batch.map(({ unitId }) => unitId),
      share: batch.reduce((sum, { size }) => sum + size, 0),
    });
  return batches.sort((a, b) => b.share - a.share).map(({ unitIds }) => unitIds);
}

/** Those with pending items. */
export function rawPartsOf(db: Queries, unitIds: string[]): Promise<RawPart[]> {
  return db
    .selectFrom('import_unit')
    .selectAll()
    .select(({ selectFrom }) =>
      selectFrom('upload').select('blobKey').whereRef('upload.id', '=', 'uploadId').as('blobKey'),
    )
    .where('unitId', '=', anyOf(unitIds))
    .where('pending', '>', 0)
    .orderBy('firstItem')
    .execute();
}

/**
 * False if the parts have changed since they were read: the run may have been cancelled, or a second delivery of the
 * event may have finished first.
 */
export async function lockRawParts(tx: Queries, run: RunRow, parts: RawPart[]): Promise<boolean> {
  await shareRun(tx, run.id);
  const unchanged = await tx
    .selectFrom('import_unit')
    .select('id')
    .where('id', '=', anyOf(parts.map(({ id }) => id)))
    .orderBy('id')
    .forUpdate()
    .execute();
  return unchanged.length === parts.length;
}

/** `run` is as it was when the work began. Call once `lockRawParts` has said yes. */
export async function recordStaged(
  tx: Queries,
  run: RunRow,
  parts: RawPart[],
  { files, updates }: Staged,
): Promise<void> {
  const updateOf = new Map(updates.map((update) => [update.id, update]));
  const stagedFileOf = ({ id }: QueuedItem): string | undefined => updateOf.get(id)?.stagedFileId;
  const updated = parts.map((part) => ({
    ...part,
    items: part.items.map((item) => withUpdate(item, updateOf.get(item.id))),
  }));
  const entries = updated.flatMap(({ unitId, items }) => items.map((item) => ({ unitId, item })));
  const byFile = groupBy(entries, ({ item }) => stagedFileOf(item));
  await saveQueue(tx, run, {
    removed: { raw: parts },
    raw: updated.map((part) => ({ ...part, items: part.items.filter((item) => !stagedFileOf(item)) })),
    staged: files.map(({ id, blob: { key, size, sha256 }, placement }) => {
      const inFile = byFile.get(id) ?? [];
      const items = inFile
        .map(({ item }) => item)
        .sort((a, b) => (a.member?.offset ?? 0) - (b.member?.offset ?? 0) || a.id - b.id);
      return {
        ...{
          id,
          runId: run.id,
          unitId: inFile[0]?.unitId ?? id,
          blobKey: key,
          size,
          hash: sha256,
          placement,
        },
        ...{ deidProfileId: placement.uncovered ? null : run.deidProfileId, itemCount: items.length, items },
      };
    }),
  });
  await announceUnits(tx, 'file.staged', run.id, [[...new Set(parts.map(({ unitId }) => unitId))]]);
}

/** Those with pending items, in the source's order, so that of two files with one name the same one wins each time. */
export function stagedFilesOf(db: Queries, unitIds: string[]): Promise<StagedFileRow[]> {
  return db
    .selectFrom('staged_file')
    .selectAll()
    .where('unitId', '=', anyOf(unitIds))
    .where('pending', '>', 0)
    .orderBy('firstItem')
    .execute();
}

/** Call with the run shared and its project locked. The blob of an adopted file now belongs to a stored file. */
export async function recordFiled(
  tx: Queries,
  run: RunRow,
  filed: { staged: StagedFileRow; isAdopted?: boolean }[],
  updates: ItemUpdate[],
): Promise<void> {
  const updateOf = new Map(updates.map((update) => [update.id, update]));
  const updated = filed.map(({ staged, isAdopted }) => ({
    isAdopted,
    file: { ...staged, items: staged.items.map((item) => withUpdate(item, updateOf.get(item.id))) },
  }));
  const isKept = ({ isAdopted, file }: (typeof updated)[number]): boolean =>
    !isAdopted || file.items.some(({ status }) => status === 'held');
  await saveQueue(tx, run, {
    removed: { staged: filed.map(({ staged }) => staged) },
    staged: updated.filter(isKept).map(({ file }) => file),
    settled: updated.flatMap((each) => (isKept(each) ? [] : each.file.items)),
  });
  // Its handler looks at every upload of the run, which is too much to do for each batch.
  await ((await hasPendingImportItems(tx, run.id)) ? publishSoon : publish)(tx, 'import.advanced', {
    run_id: run.id,
  });
}
