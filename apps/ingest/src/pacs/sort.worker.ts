// Copies a spool's instances out by series, so that each can go its own way and be deleted by itself.
import { inParallel } from '@larmor/concurrency';
import {
  DicomError,
  groupOf,
  readChunks,
  readDicomUpTo,
  unpadded,
  type ByteSource,
  type DataSet,
} from '@larmor/dicom';
import { findRoutingString, routingTag } from '@larmor/dicom-net';
import { packedSource, packFiles } from '@larmor/imports';
import { newBatchBlobKey, spoolPrefix, type SortedSeries } from '@larmor/pacs';
import type { Content } from '@larmor/storage';
import { threadContext } from '@larmor/threads';
import type { SortTask } from './sort.service';

const READS_AT_ONCE = 8;

interface Spooled {
  series: Omit<SortedSeries, 'packs'>;
  path: string;
  source: ByteSource;
}

export default async function sortSpool(task: SortTask): Promise<SortedSeries[]> {
  const { blobs } = await threadContext();
  const records = await blobs.readJournal(spoolPrefix(task.spoolId));
  if (records.length < task.acknowledged)
    throw new Error(
      `A spool holds ${records.length} of the ${task.acknowledged} instances that were acknowledged.`,
    );
  const instances: Spooled[] = [];
  await inParallel(records.entries(), READS_AT_ONCE, async ([index, { key, offset, length: size }]) => {
    instances[index] = await inspect(task, packedSource(blobs, key, { offset, size }));
  });
  const bySeries = new Map<string, Spooled[]>();
  for (const instance of instances) {
    const key = JSON.stringify(instance.series);
    if (!bySeries.get(key)?.push(instance)) bySeries.set(key, [instance]);
  }
  const sorted: SortedSeries[] = [];
  for (const members of bySeries.values()) {
    const series: SortedSeries = { ...members[0]!.series, packs: [] };
    for await (const pack of packFiles(blobs, newBatchBlobKey, contentsOf(members))) series.packs.push(pack);
    sorted.push(series);
  }
  return sorted;
}

async function* contentsOf(members: Spooled[]): AsyncGenerator<{ path: string; content: Content }> {
  for (const { path, source } of members) yield { path, content: readChunks(source) };
}

async function inspect({ sender, routeBy }: SortTask, source: ByteSource): Promise<Spooled> {
  const tags = routeBy.flatMap((name) => routingTag(name) ?? []);
  const header = await readDicomUpTo(source, Math.max(0x0020, ...tags.map(groupOf))).then(
    ({ dataSet }) => dataSet,
    (error: Error) => (error instanceof DicomError ? undefined : Promise.reject(error)),
  );
  const text = (keyword: string): string => header?.text(keyword) ?? '';
  const number = (keyword: string): string => String(header?.number(keyword) ?? 'unnumbered');
  return {
    source,
    // Numbers let an operator find it at the sender, and unlike UIDs they identify nobody.
    path: `${sender}/series ${number('SeriesNumber')}/instance ${number('InstanceNumber')}`,
    series: {
      isReadable: header !== undefined,
      patientId: text('PatientID'),
      studyUid: text('StudyInstanceUID'),
      seriesUid: text('SeriesInstanceUID'),
      routingString: findRoutingString(tags.map((tag) => header && commentIn(header, tag)).join('\n')),
    },
  };
}

/** A private element has no known VR in an implicit file, and is text all the same. */
function commentIn(header: DataSet, tag: number): string | undefined {
  const element = header.get(tag);
  return element?.vr === 'UN' ? unpadded(header.decode(element)) : header.text(tag);
}
