import { createReadStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { SnapshotReader, TextPage } from './snapshots';

/** A snapshot's metadata as a gzipped SQLite file: a table for each kind of thing, with its `id` and its `data` as JSON. */
export async function* snapshotDatabase(snapshot: SnapshotReader): AsyncGenerator<Buffer> {
  const folder = await mkdtemp(join(tmpdir(), 'larmor-snapshot-'));
  try {
    const file = join(folder, 'snapshot.db');
    const pages = savedAsDatabase(snapshot.texts(), file);
    while (!(await pages.next()).done);
    yield* gzipped(file);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Passes the pages on. The file is whole once they have all been taken. */
export async function* savedAsDatabase(
  pages: AsyncIterable<TextPage>,
  file: string,
): AsyncGenerator<TextPage> {
  const { default: sqlite } = await import('node-sqlite3-wasm');
  const database = new sqlite.Database(file);
  try {
    // Each page is a call out of WebAssembly, and a header fills several of the default size.
    database.exec('PRAGMA page_size = 65536; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN');
    for await (const page of pages) {
      database.exec(`CREATE TABLE IF NOT EXISTS ${page.kind} (id TEXT PRIMARY KEY, data JSON NOT NULL)`);
      const insert = database.prepare(`INSERT INTO ${page.kind} VALUES (?, CAST(? AS TEXT))`);
      for (const { id, data } of page.nodes) insert.run([id, data]);
      insert.finalize();
      yield page;
    }
    database.exec('COMMIT');
  } finally {
    database.close();
  }
}

/** Headers repeat so much that the quickest level packs them well enough. */
export function gzipped(file: string): Readable {
  const gzip = createGzip({ level: 1, chunkSize: 2 ** 18 });
  return pipeline(createReadStream(file, { highWaterMark: 2 ** 20 }), gzip, () => undefined);
}
