// Reads every blob that a row names, and holds the two against each other.
import { inParallel } from '@larmor/concurrency';
import type { Fault, Verification } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import {
  describeBlobsAfter,
  filesWithoutVersion,
  findContainer,
  findFile,
  sitePathOf,
  unnamedBlobs,
  type DescribedBlob,
} from '@larmor/hierarchy';
import type { BlobStore } from '@larmor/storage';
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32 } from 'node:zlib';

const AT_ONCE = { blobs: 500, bytes: 2 ** 30 };
/** A blob that is done with is deleted just before or after its row is. */
const SETTLE_MS = 1000;

/** The next few after the cursor, in the order of their keys. */
export async function verifySome(db: Queries, blobs: BlobStore, cursor = ''): Promise<Verification> {
  const named = await describeBlobsAfter(db, cursor, AT_ONCE);
  const problems = new Map<DescribedBlob, string>();
  await inParallel(named, 4, async (blob) => {
    const problem = await problemWith(blobs, blob);
    if (problem) problems.set(blob, problem);
  });

  if (problems.size > 0) await sleep(SETTLE_MS);
  const items: Fault[] = cursor ? [] : await filesWithoutContent(db);
  const gone = await unnamedBlobs(
    db,
    [...problems.keys()].map(({ key }) => key),
  );
  for (const [{ key, kind, id, version }, problem] of problems) {
    if (!gone.includes(key))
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
  { key, size, hash, agrees, members }: DescribedBlob,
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
  const faults: Fault[] = [];
  for (const { id, version, blobKey: blob } of await filesWithoutVersion(db, AT_ONCE.blobs))
    faults.push({
      id,
      version,
      blob,
      type: 'file',
      path: await pathOf(db, id),
      problem: 'Its newest version has no row.',
    });
  return faults;
}

async function pathOf(db: Queries, id: string): Promise<string | null> {
  const file = await findFile(db, id);
  const parent = file && (await findContainer(db, file.parentId));
  return parent ? sitePathOf(db, parent, file.name) : null;
}
