// Opens a zip, a tar or a gzip file by its content, within an allowance. Nothing is ever written to disk.
import {
  listZip,
  looksLikeTar,
  looksLikeZip,
  openZipMember,
  readTar,
  TarError,
  ZipError,
  type TarEntry,
} from '@larmor/archive';
import {
  bufferSource,
  IN_MEMORY_BYTES,
  isZlibError,
  looksLikeDicom,
  readChunks,
  readExactly,
  readHead,
  replayedSource,
  sliceSource,
  SNIFF_BYTES,
  streamedSource,
  through,
  type ByteSource,
} from '@larmor/dicom';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DEID_LIMITS } from '../limits';
import type { Allowance } from './allowance';

export interface ArchiveMember {
  /** As the archive has it. It may point anywhere. */
  path: string;
  size: number;
  modified?: Date;
  /** A link is never followed. Only a file has content. */
  type: 'file' | 'link' | 'special';
  /** Quickest in the order of the members. */
  open(): Promise<ByteSource>;
}

export interface OpenedArchive {
  format: 'zip' | 'tar';
  members: ArchiveMember[];
  /** For what is nested in the members. */
  inside: Allowance;
}

/** One file that was compressed by itself. */
export interface OpenedGzip {
  format: 'gzip';
  content: ByteSource;
  inside: Allowance;
}

type TarListing = Pick<TarEntry, 'type' | 'path' | 'size' | 'modified' | 'offset'>;

const TAR_BLOCK_BYTES = 512;
/** The listing is held in memory, and a long path compresses to nothing, so one counts as several members. */
const [USUAL_PATH, LONGEST_PATH] = [512, 4096];

/** The message is a clause, and holds no member's name. */
class Unsupported extends TarError {}

export function looksLikeArchive(head: Buffer): boolean {
  return looksLikeZip(head) || looksLikeGzip(head) || looksLikeTar(head);
}

export function looksLikeGzip(head: Buffer): boolean {
  return head.toString('hex', 0, 3) === '1f8b08';
}

/** The name of what a gzip file holds. */
export function withoutGzipSuffix(name: string): string {
  return name.replace(/(?<=[^/])\.(gz|gzip)$/i, '');
}

/** The cause as a clause, if the error is the archive's fault. */
export function archiveFault(error: unknown): string | undefined {
  if (error instanceof ZipError || error instanceof Unsupported) return error.message;
  return error instanceof TarError || isZlibError(error) ? 'it is truncated or damaged' : undefined;
}

/**
 * Undefined for any other file, and for a gzip file that holds neither DICOM nor an archive. Throws DeidError past a
 * limit, or what `archiveFault` understands.
 */
export async function openArchive(
  source: ByteSource,
  allowance: Allowance,
): Promise<OpenedArchive | OpenedGzip | undefined> {
  const head = await readHead(source, SNIFF_BYTES);
  if (looksLikeZip(head)) return openZip(source, allowance.inside());
  if (looksLikeTar(head)) return openTar(source, allowance.inside());
  if (!looksLikeGzip(head)) return undefined;

  const inner = await gunzipHead(source, SNIFF_BYTES);
  const isDicom = looksLikeDicom(inner);
  if (!isDicom && !looksLikeArchive(inner)) return undefined;
  const inside = allowance.inside();
  if (!isDicom && looksLikeTar(inner)) return openCompressedTar(source, inside.inside());
  let isCounted = false;
  const content = await streamedSource(() => gunzip(source, isCounted ? undefined : inside));
  isCounted = true;
  return { format: 'gzip', content, inside };
}

/** Whether it is a tar, compressed or not. */
export async function isTar(source: ByteSource): Promise<boolean> {
  const head = await readHead(source, TAR_BLOCK_BYTES);
  const inner = looksLikeGzip(head) ? await gunzipHead(source, TAR_BLOCK_BYTES) : head;
  return !looksLikeDicom(inner) && looksLikeTar(inner);
}

/** The start is enough to tell a NIfTI image or a table, however large it is. */
export async function gunzipHead(source: ByteSource, length: number): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of gunzip(source)) if ((head = Buffer.concat([head, chunk])).length >= length) break;
  return head.subarray(0, length);
}

export async function* gunzip(source: ByteSource, allowance?: Allowance): AsyncGenerator<Buffer> {
  for await (const chunk of through(readChunks(source), createGunzip({ chunkSize: 2 ** 17 }))) {
    allowance?.spend(chunk.length);
    yield chunk;
  }
}

async function openZip(source: ByteSource, inside: Allowance): Promise<OpenedArchive> {
  const members = (await listZip(source, DEID_LIMITS.archiveMembers)).map((listed): ArchiveMember => {
    inside.spend(listed.size, 1);
    return { path: listed.path, size: listed.size, type: 'file', open: () => openZipMember(source, listed) };
  });
  return { format: 'zip', members, inside };
}

async function openTar(source: ByteSource, inside: Allowance): Promise<OpenedArchive> {
  const { entries } = await listTar(readChunks(source), inside);
  return tarOf(entries, inside, async ({ offset, size }) => sliceSource(source, offset, size));
}

/** It is inflated once to list and check it, and once more as its members are read. */
async function openCompressedTar(source: ByteSource, inside: Allowance): Promise<OpenedArchive> {
  const { entries, bytes } = await listTar(gunzip(source, inside), inside);
  const tar = replayedSource(() => gunzip(source), bytes);
  return tarOf(entries, inside, async ({ offset, size }) =>
    size <= IN_MEMORY_BYTES
      ? bufferSource(await readExactly(tar, offset, size))
      : sliceSource(tar, offset, size),
  );
}

async function listTar(
  chunks: AsyncIterable<Buffer>,
  allowance: Allowance,
): Promise<{ entries: TarListing[]; bytes: number }> {
  const entries: TarListing[] = [];
  let [bytes, end] = [0, 0];
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      yield chunk;
    }
  }
  for await (const entry of readTar(Readable.from(counted(), { objectMode: false }), 0)) {
    const { type, path, size, modified, offset } = entry;
    allowance.spend(0, 1 + Math.floor(path.length / USUAL_PATH));
    if (path.length > LONGEST_PATH)
      throw new Unsupported(`the path of a member is longer than ${LONGEST_PATH} characters`);
    end = offset + (type === 'directory' ? 0 : size);
    if (type !== 'directory') entries.push({ type, path, size, modified, offset });
  }
  // Without its closing block of zeros, a tar that was cut between two members would look whole.
  if (bytes - end < TAR_BLOCK_BYTES) throw new TarError('it has no end');
  return { entries, bytes };
}

function tarOf(
  entries: TarListing[],
  inside: Allowance,
  read: (entry: TarListing) => Promise<ByteSource>,
): OpenedArchive {
  const members = entries.map((entry): ArchiveMember => {
    const { type, path, size, modified } = entry;
    const isPlain = type === 'file';
    const hasContent = isPlain || type === 'sparse';
    const open = (): Promise<ByteSource> =>
      isPlain
        ? read(entry)
        : Promise.reject(new Unsupported('it is stored sparsely or in parts, which "tar -x" can undo'));
    return { path, size, modified, type: hasContent ? 'file' : type === 'link' ? type : 'special', open };
  });
  return { format: 'tar', members, inside };
}
