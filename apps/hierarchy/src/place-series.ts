import { insertRows, type Queries } from '@larmor/db';
import {
  addFileVersion,
  createFiles,
  fileNamed,
  updateFile,
  type FileContent,
  type FileRow,
  type HierarchyChange,
} from '@larmor/hierarchy';
import type { ItemUpdate } from '@larmor/imports';
import type { StagedPlacement } from '@larmor/intake';
import { isDeepStrictEqual } from 'node:util';
import { contentOf, type Arrival } from './arrival';
import { ensureContainers, existingParent, findDestination, type Destination } from './destination';
import { indexSeries } from './index-series';
import { located } from './located';
import type { Repacked, RepackOrder } from './repack';
import { planSeries, type Member } from './series-plan';

const MIXED_PATIENTS = 'Different source patients are under one subject label.';

/** Thrown to leave the transaction, so that the project is not locked while bytes are copied. */
export class RepackNeeded extends Error {
  constructor(readonly order: RepackOrder) {
    super('The series kept changing while its zip was being rewritten.');
  }
}

/** Takes from `ready` the repacked zip that it uses, if any. */
export async function placeSeries(arrival: Arrival, ready: Set<Repacked>): Promise<ItemUpdate[]> {
  const { change, placement, staged, items, strategy } = arrival;
  const { tx } = change;
  const destination = await findDestination(arrival);
  const { seriesFile } = destination;
  const parent = existingParent(arrival, destination);
  const namesake = parent && !seriesFile ? await fileNamed(tx, parent.id, placement.file.name) : null;

  const { members, refused } = planSeries(items, {
    stored: seriesFile ? await storedMembers(tx, seriesFile.id) : [],
    elsewhere: await instancesElsewhere(arrival, seriesFile?.id),
    conflict: destination.underOtherSubject ? 'subject-conflict' : namesake ? 'name-conflict' : undefined,
    strategy,
  });
  const arriving = members.flatMap(({ item }) => item ?? []);
  if (arriving.length === 0) return located(arrival, refused, destination.lineage, seriesFile);

  let packed = { members, content: contentOf(arrival) };
  const isWholeStagedZip =
    !seriesFile && arriving.length === (await tx.importItem.count({ where: { stagedFileId: staged.id } }));
  if (!isWholeStagedZip && !arrival.run.dryRun) {
    const order = { storedKey: seriesFile?.blobKey, stagedKey: staged.blobKey, members };
    const repacked = [...ready].find((candidate) => isDeepStrictEqual(candidate.order, order));
    if (!repacked) throw new RepackNeeded(order);
    ready.delete(repacked);
    const { key: blobKey, size, sha256: hash } = repacked.blob;
    packed = { members: repacked.members, content: { ...packed.content, blobKey, size, hash } };
  }

  const lineage = await ensureContainers(arrival, destination);
  const file = await saveZip(arrival, { ...destination, lineage }, namesake, packed, isWholeStagedZip);
  arrival.isAdopted = isWholeStagedZip;

  const patient = lineage[2]?.sourceKey;
  const warnings = patient && patient !== placement.keys?.subject ? [MIXED_PATIENTS] : [];
  return located(
    arrival,
    [...refused, ...arriving.map(({ id }) => ({ id, status: 'done' as const, warnings }))],
    lineage,
    file,
  );
}

async function saveZip(
  { change, placement, arrivalKey }: Arrival,
  { lineage, seriesFile }: Destination,
  namesake: FileRow | null | undefined,
  { members, content }: { members: Member[]; content: FileContent },
  isAsStaged: boolean,
): Promise<FileRow | undefined> {
  // The header is that of the first instance, which may well be one that was there before.
  const info =
    seriesFile && !members[0]?.item ? (seriesFile.info as Record<string, unknown>) : placement.file.info;
  const description = { ...placement.file, info, seriesKey: placement.series?.key, arrivalKey };
  const isBare = isAsStaged && placement.series?.zipName !== undefined;
  const counted = { ...content, zipMemberCount: isBare ? null : members.length };
  const replaced =
    seriesFile?.zipMemberCount === null
      ? await nameAsZip(change, seriesFile, placement)
      : (seriesFile ?? namesake);
  const [file] = replaced
    ? [await addFileVersion(change, replaced, description, counted)]
    : await createFiles(change, lineage.at(-1) ?? change.scope, [[description, counted]]);

  if (!file) return undefined;
  await insertRows(
    change.tx,
    'instance',
    members.map(({ item, ...member }) => ({ ...member, fileId: file.id })),
  );
  await indexSeries(change.tx, file, placement.series?.attributes ?? []);
  return file;
}

/** A series that was one bare instance becomes a zip when it grows. */
async function nameAsZip(
  change: HierarchyChange,
  file: FileRow,
  { series, file: { name } }: StagedPlacement,
): Promise<FileRow> {
  const zipName = series?.zipName ?? name;
  return (await fileNamed(change.tx, file.parentId, zipName))
    ? file
    : updateFile(change, file, { name: zipName });
}

function storedMembers(tx: Queries, fileId: string): Promise<Member[]> {
  return tx.$queryRaw`
    SELECT "sopKey", "contentHash", name, number, "offset"::float8, size::float8, crc::float8, "seriesUid", uid, "sopClass"
    FROM instance WHERE "fileId" = ${fileId}::uuid ORDER BY instance."offset"`;
}

/** Key by key. Given a join, Postgres starts from every live file until it has statistics of a new site. */
function instancesElsewhere({ change, items }: Arrival, fileId?: string): Promise<Member[]> {
  const keys = [...new Set(items.map(({ source }) => source.instance))];
  return change.tx.$queryRaw`
    SELECT "sopKey", "contentHash" FROM unnest(${keys}::text[]) AS key,
      LATERAL (SELECT * FROM instance WHERE "sopKey" = key OFFSET 0) instance
    WHERE "fileId" IS DISTINCT FROM ${fileId}::uuid
      AND (SELECT "deletedAt" IS NULL FROM file WHERE id = "fileId")`;
}
