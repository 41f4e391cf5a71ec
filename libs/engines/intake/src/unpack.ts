// Turns an archive into the source files in it. Nothing is ever written under a member's name.
import { listZip, looksLikeZip, openZipMember, readTar, TarError, ZipError } from '@larmor/archive';
import { Allowance, DEID_LIMITS, DeidError } from '@larmor/deid';
import {
  isZlibError,
  looksLikeDicom,
  readChunks,
  readHead,
  sliceSource,
  SNIFF_BYTES,
  streamedSource,
  through,
  type ByteSource,
} from '@larmor/dicom';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { SourceFile } from './import-fields';
import type { Refusal } from './placement';

export type Member = { file: SourceFile } & (
  { source: ByteSource; refusal?: undefined } | { refusal: Refusal; source?: undefined }
);

/** The archive as a whole cannot be used. */
export class ArchiveError extends Error {}

const LEAVES: Refusal = {
  status: 'failed',
  code: 'unsafe-path',
  reason: 'Its name points outside the archive.',
};
const NOT_A_FILE: Refusal = { status: 'skipped', code: 'not-a-file', reason: 'Not a regular file.' };

export function looksLikeArchive(head: Buffer): boolean {
  return looksLikeZip(head) || isGzip(head) || isTar(head);
}

/** Whether there is DICOM in it at any depth. A compressed image or table is told by its first bytes. */
export async function holdsDicom(archive: SourceFile, source: ByteSource): Promise<boolean> {
  for await (const member of unpack(archive, source, { opens: async () => true })) {
    if (member.source && looksLikeDicom(await readHead(member.source, SNIFF_BYTES))) return true;
    if (member.refusal?.code === 'bad-archive') throw new ArchiveError(member.refusal.reason);
  }
  return false;
}

export interface UnpackOptions {
  /** Whether to go into an archive within the archive, or to give it as a file. */
  opens(nested: SourceFile, source: ByteSource): Promise<boolean>;
  /** Give paths from the archive's root, without its own name in front. */
  asRoot?: boolean;
}

/** Yields nothing for a gzip file that holds neither DICOM nor an archive. Throws ArchiveError. */
export async function* unpack(
  archive: SourceFile,
  source: ByteSource,
  options: UnpackOptions,
): AsyncGenerator<Member> {
  try {
    yield* flatten(archive, source, options, new Allowance(source.size));
  } catch (error) {
    if (error instanceof DeidError) throw new ArchiveError(error.message);
    throw isDamage(error) ? new ArchiveError(damaged(error).reason) : error;
  }
}

async function* flatten(
  archive: SourceFile,
  source: ByteSource,
  options: UnpackOptions,
  outer: Allowance,
): AsyncGenerator<Member> {
  const allowance = outer.inside();
  for await (const member of membersOf(
    archive,
    source,
    options.asRoot ? '' : `${archive.path}/`,
    allowance,
  )) {
    const { file, source: content } = member;
    try {
      const isNested =
        content && looksLikeArchive(await readHead(content, 512)) && (await options.opens(file, content));
      if (isNested) yield* flatten(file, content, { opens: options.opens }, allowance);
      else yield member;
    } catch (error) {
      if (!isDamage(error) && !(error instanceof ArchiveError)) throw error;
      yield { file, refusal: damaged(error) };
    }
  }
}

async function* membersOf(
  archive: SourceFile,
  source: ByteSource,
  folder: string,
  allowance: Allowance,
): AsyncGenerator<Member> {
  const head = await readHead(source, SNIFF_BYTES);
  const fileAt = (name: string, size: number, modified = archive.modified): SourceFile => ({
    path: folder + name.replace(/^(\.\/)+/, '').replace(/\0|\p{Cs}/gu, '\uFFFD'),
    size,
    modified,
  });

  if (looksLikeDicom(head)) {
    yield { file: { ...archive, path: archive.path.replace(/\.gz$/i, ''), size: source.size }, source };
  } else if (isGzip(head)) {
    const content = await gunzip(source, allowance);
    if (content) yield* membersOf(archive, content, folder, allowance.inside());
  } else if (looksLikeZip(head)) {
    const listing = await listZip(source, DEID_LIMITS.archiveMembers);
    for (const { size } of listing) allowance.spend(size, 1);
    for (const member of listing) {
      const file = fileAt(member.path, member.size);
      const content = leaves(member.path)
        ? LEAVES
        : await openZipMember(source, member).catch((error) =>
            isDamage(error) ? damaged(error) : Promise.reject(error),
          );
      yield 'status' in content ? { file, refusal: content } : { file, source: content };
    }
  } else {
    // Listed first, because a compressed tar can only be read forwards.
    const members: Member[] = [];
    for await (const { type, path, size, modified, offset } of readTar(
      Readable.from(readChunks(source)),
      0,
    )) {
      allowance.spend(0, 1);
      const file = fileAt(path, size, modified);
      if (type === 'file' && !leaves(path)) members.push({ file, source: sliceSource(source, offset, size) });
      else if (type !== 'directory') members.push({ file, refusal: type === 'file' ? LEAVES : NOT_A_FILE });
    }
    yield* members;
  }
}

async function gunzip(source: ByteSource, allowance: Allowance): Promise<ByteSource | undefined> {
  const inflate = (): AsyncIterable<Buffer> =>
    through(readChunks(source), createGunzip({ chunkSize: 2 ** 17 }));
  let head = Buffer.alloc(0);
  for await (const chunk of inflate()) if ((head = Buffer.concat([head, chunk])).length >= SNIFF_BYTES) break;
  if (!looksLikeDicom(head.subarray(0, SNIFF_BYTES)) && !looksLikeArchive(head)) return undefined;

  let isFirstPass = true;
  return streamedSource(async function* () {
    for await (const chunk of inflate()) {
      if (isFirstPass) allowance.spend(chunk.length);
      yield chunk;
    }
    isFirstPass = false;
  });
}

function leaves(name: string): boolean {
  return /^([/\\]|[a-z]:[/\\])|(^|[/\\])\.\.([/\\]|$)/i.test(name);
}

function isGzip(head: Buffer): boolean {
  return head.toString('hex', 0, 3) === '1f8b08';
}

function isTar(head: Buffer): boolean {
  return head.toString('latin1', 257, 262) === 'ustar';
}

function isDamage(error: unknown): boolean {
  return error instanceof ZipError || error instanceof TarError || isZlibError(error);
}

function damaged(error: unknown): Refusal {
  const cause = error instanceof ZipError ? error.message : 'it is truncated or damaged';
  return {
    status: 'failed',
    code: 'bad-archive',
    reason: error instanceof ArchiveError ? error.message : `It cannot be unpacked: ${cause}.`,
  };
}
