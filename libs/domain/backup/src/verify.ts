// Reads every blob that a row names, and holds the two against each other.
import { inParallel } from '@larmor/concurrency';
import type { Fault, Verification } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { sitePathOf } from '@larmor/hierarchy';
import type { BlobStore } from '@larmor/storage';
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';

interface NamedBlob {
  key: string;
  kind: string;
  id: string;
  version: number | null;
  size: number;
  hash: string;
  /** Whether the file's own row says the same as that of its newest version. */
  agrees: boolean;
  /** Of a series: each instance's offset, size and CRC, in order. */
  members: [number, number, number][] | null;
}

const AT_ONCE = { blobs: 500, bytes: 2 ** 30 };
/** A blob that is done with is deleted just before or after its row is. */
const SETTLE_MS = 1000;

/** The next few after the cursor, in the order of their keys. Parts are read as the versions that they make up. */
export async function verifySome(db: Queries, blobs: BlobStore, cursor = ''): Promise<Verification> {
  const named = await db.$queryRaw<NamedBlob[]>`
    WITH next AS (SELECT * FROM named_blob WHERE key > ${cursor} AND kind <> 'part' ORDER BY key LIMIT ${AT_ONCE.blobs}),
      share AS (SELECT *, sum(size) OVER (ORDER BY key) - size AS before FROM next)
    SELECT key, kind, share.id, share.version, share.size::float8, share.hash,
      (file.id IS NULL OR (file."blobKey", file.size, file.hash) = (key, share.size, share.hash)) AS agrees,
      (SELECT json_agg(json_build_array("offset", size, crc) ORDER BY "offset") FROM instance WHERE "fileId" = file.id) AS members
    FROM share LEFT JOIN file ON kind = 'file' AND file.id = share.id AND file.version = share.version
    WHERE before < ${AT_ONCE.bytes} ORDER BY key`;
  const problems = new Map<NamedBlob, string>();
  await inParallel(named, 4, async (blob) => {
    const problem = await problemWith(blobs, blob);
    if (problem) problems.set(blob, problem);
  });

  if (problems.size > 0) await sleep(SETTLE_MS);
  const items: Fault[] = cursor ? [] : await filesWithoutContent(db);
  for (const [{ key, kind, id, version }, problem] of problems) {
    const stillNamed = await db.$queryRaw<unknown[]>`SELECT 1 FROM named_blob WHERE key = ${key}`;
    if (stillNamed.length > 0)
      items.push({
        type: kind,
        id,
        version,
        blob: key,
        problem,
        path: kind === 'file' ? await pathOf(db, id) : null,
      });
  }
  return {
    blobs: named.length,
    bytes: named.reduce((sum, { size }) => sum + size, 0),
    items,
    next_cursor: named.at(-1)?.key ?? null,
  };
}

async function problemWith(
  blobs: BlobStore,
  { key, size, hash, agrees, members }: NamedBlob,
): Promise<string | undefined> {
  const digest = createHash('sha256');
  const crcs = (members ?? []).map(() => 0);
  let [read, next] = [0, 0];
  try {
    for await (const chunk of (await blobs.stream(key)) as AsyncIterable<Buffer>) {
      digest.update(chunk);
      for (
        let member = members?.[next];
        member && member[0] < read + chunk.length;
        member = members?.[++next]
      ) {
        const [start, end] = [member[0] - read, member[0] + member[1] - read];
        crcs[next] = crc32(chunk.subarray(Math.max(0, start), Math.max(0, end)), crcs[next]);
        if (end > chunk.length) break;
      }
      read += chunk.length;
    }
  } catch (error) {
    const { code = 'no answer' } = error as NodeJS.ErrnoException;
    return /^(ENOENT|NoSuchKey|NotFound)$/.test(code)
      ? 'Its bytes are missing from the store.'
      : `Its bytes cannot be read (${code}).`;
  }
  if (read !== size) return `The store has ${read} bytes of it, and should have ${size}.`;
  if (digest.digest('hex') !== hash) return 'Its bytes do not match their checksum.';
  if (!agrees) return "The file's row differs from that of its newest version.";
  const astray = members?.filter(
    ([offset, length, crc], index) => offset + length > size || crcs[index] !== crc,
  ).length;
  return astray
    ? `The rows of ${astray} of its instances do not match the bytes that they point to.`
    : undefined;
}

async function filesWithoutContent(db: Queries): Promise<Fault[]> {
  const rows = await db.$queryRaw<Pick<Fault, 'id' | 'version' | 'blob'>[]>`
    SELECT id, version, "blobKey" AS blob FROM file
    WHERE NOT EXISTS (SELECT FROM file_version WHERE "fileId" = id AND file_version.version = file.version) LIMIT ${AT_ONCE.blobs}`;
  const faults: Fault[] = [];
  for (const row of rows)
    faults.push({
      ...row,
      type: 'file',
      path: await pathOf(db, row.id),
      problem: 'Its newest version has no row.',
    });
  return faults;
}

async function pathOf(db: Queries, id: string): Promise<string | null> {
  const file = await db.file.findUnique({ where: { id }, include: { parent: true } });
  return file && sitePathOf(db, file.parent, file.name);
}
