import {
  newFile,
  patchedFile,
  shortHash,
  withNewVersion,
  type FileContent,
  type FileRow,
} from '@larmor/hierarchy';
import type { BlobInfo } from '@larmor/storage';
import { isDeepStrictEqual } from 'node:util';
import { contentOf, located, type Arrival, type Placed, type StagedItem } from './arrival';
import { ensureContainers, findDestination, namesakeOf, type Destination } from './destination';
import type { Repacked, RepackOrder } from './repack';
import { planSeries, type Member } from './series-plan';

const MIXED_PATIENTS = 'Different source patients are under one subject label.';

/**
 * Takes from `ready` the repacked zip that it uses. If it needs one that is not there, it changes nothing and returns
 * the order for it, so that the project is not locked while bytes are copied.
 */
export function placeSeries(arrival: Arrival, ready: Set<Repacked>): Placed | { order: RepackOrder } {
  const { draft, placement, staged, strategy } = arrival;
  const items = (arrival.items as StagedItem[]).map(({ source, member, ...item }) => ({
    ...item,
    source: { ...source, instance: shortHash(source.instance) },
    member: { ...member, contentHash: shortHash(member.contentHash) },
  }));
  const destination = findDestination(arrival);
  const { seriesFile } = destination;
  const namesake = seriesFile ? undefined : namesakeOf(arrival, destination);

  const { members, refused } = planSeries(items, {
    stored: seriesFile ? draft.instancesOf(seriesFile.id) : [],
    elsewhere: items
      .flatMap(({ source }) => draft.copiesOf(source.instance))
      .filter(({ fileId }) => fileId !== seriesFile?.id),
    conflict: destination.underOtherSubject ? 'subject-conflict' : namesake ? 'name-conflict' : undefined,
    strategy,
  });
  const arriving = members.flatMap(({ item }) => item ?? []);
  if (arriving.length === 0) return { updates: located(arrival, refused, destination.lineage, seriesFile) };

  let packed = { members, content: contentOf(arrival) };
  let repacked: Repacked | undefined;
  const isWholeStagedZip = !seriesFile && arriving.length === staged.itemCount;
  if (!isWholeStagedZip && !arrival.run.dryRun) {
    const order = { stored: seriesFile && blobOf(seriesFile), staged: blobOf(staged), members };
    repacked = [...ready].find((candidate) => isDeepStrictEqual(candidate.order, order));
    if (!repacked) return { order };
    ready.delete(repacked);
    const { key: blobKey, size, sha256: hash } = repacked.blob;
    packed = { members: repacked.members, content: { ...packed.content, blobKey, size, hash } };
  }

  const lineage = ensureContainers(arrival, destination);
  const file = addZip(arrival, { ...destination, lineage }, namesake, packed, isWholeStagedZip);
  const patient = lineage[2]?.sourceKey;
  const warnings = patient && patient !== placement.keys?.subject ? [MIXED_PATIENTS] : [];
  const done = arriving.map(({ id }) => ({ id, status: 'done' as const, warnings }));
  return {
    updates: located(arrival, [...refused, ...done], lineage, file),
    isAdopted: isWholeStagedZip || repacked?.parts.some(({ key }) => key === staged.blobKey),
    growth: seriesFile && repacked && { before: seriesFile, repacked },
  };
}

function blobOf({ blobKey, size, hash }: Pick<FileContent, 'blobKey' | 'size' | 'hash'>): BlobInfo {
  return { key: blobKey, size, sha256: hash };
}

function addZip(
  arrival: Arrival,
  { lineage, seriesFile }: Destination,
  namesake: FileRow | undefined,
  { members, content }: { members: Member[]; content: FileContent },
  isAsStaged: boolean,
): FileRow {
  const { draft, placement, arrivalKey } = arrival;
  // The header is that of the first instance, which may well be one that was there before.
  const info = seriesFile && !members[0]?.item ? seriesFile.info : placement.file.info;
  const description = { ...placement.file, info, seriesKey: placement.series?.key, arrivalKey };
  const isBare = isAsStaged && placement.series?.zipName !== undefined;
  const counted = { ...content, zipMemberCount: isBare ? null : members.length };
  const replaced =
    seriesFile?.zipMemberCount === null ? namedAsZip(arrival, seriesFile) : (seriesFile ?? namesake);
  return draft.addVersion(
    replaced
      ? withNewVersion(replaced, description, counted)
      : newFile(lineage.at(-1) ?? draft.project, description, counted),
    {
      instances: members.map(({ item, ...instance }) => instance),
      attributes: placement.series?.attributes ?? [],
    },
  );
}

/** A series that was one bare instance becomes a zip when it grows. */
function namedAsZip({ draft, placement }: Arrival, file: FileRow): FileRow {
  const name = placement.series?.zipName ?? placement.file.name;
  return draft.fileNamed(file.parentId, name) ? file : patchedFile(file, { name });
}
