// What a render reads is brought to it, since the process that renders can reach nothing else.
import { inParallel } from '@larmor/concurrency';
import type { FileEntry } from '@larmor/contracts';
import { isReadable, nodeLines } from '@larmor/dataset-engine';
import type { Queries } from '@larmor/db';
import { findFileVersions, type TextPage } from '@larmor/hierarchy';
import type { BlobStore } from '@larmor/storage';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';

const FILES_AT_ONCE = 4;

/** The nodes as a render takes them. With `tabularFolder`, their tabular files are put there on the way. */
export async function* feedSnapshot(
  db: Queries,
  blobs: BlobStore,
  pages: AsyncIterable<TextPage>,
  tabularFolder?: string,
): AsyncGenerator<Buffer> {
  for await (const { kind, nodes } of pages) {
    if (kind === 'file' && tabularFolder) {
      const files = nodes
        .filter(({ name }) => isReadable(name))
        .map(({ data }) => JSON.parse(data.toString()) as FileEntry);
      await fetchTabular(db, blobs, files, tabularFolder);
    }
    yield nodeLines(
      kind,
      nodes.map(({ data }) => data),
    );
  }
}

async function fetchTabular(
  db: Queries,
  blobs: BlobStore,
  files: FileEntry[],
  folder: string,
): Promise<void> {
  const wanted = files
    .filter(({ name, size }) => isReadable(name, size))
    .map(({ id, version }) => ({ fileId: id, version }));
  if (wanted.length === 0) return;
  await inParallel(await findFileVersions(db, wanted), FILES_AT_ONCE, async ({ fileId, blobKey }) =>
    pipeline(await blobs.stream(blobKey), createWriteStream(join(folder, fileId))),
  );
}
