// Opens each file by its content, and the archives in it, and tells a listener what is there.
import {
  listZip,
  looksLikeTar,
  looksLikeZip,
  openZipMember,
  readTar,
  TarError,
  ZipError,
} from '@larmor/archive';
import { Allowance, DEID_LIMITS, DeidError } from '@larmor/deid';
import {
  DicomError,
  FIRST_WINDOW_BYTES,
  isZlibError,
  looksLikeDicom,
  readChunks,
  readExactly,
  readHead,
  sliceSource,
  SNIFF_BYTES,
  streamedSource,
  through,
  withHead,
  type ByteSource,
} from '@larmor/dicom';
import { decodeText, formatBytes } from '@larmor/text';
import { Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { ScanItem } from '../items';
import { SCAN_LIMITS } from '../limits';
import type { Level, NotScanned } from '../report';
import { readableRuns } from './binary-text';
import type { Field, Role } from './field';
import { readHeader, type Header } from './header';
import {
  jsonFields,
  niftiHeaderBytes,
  piecesOf,
  readVolume,
  tableFields,
  textFields,
  type Volume,
} from './sidecars';
import { containerFields, entryFields } from './site-fields';

export type Format = 'archives' | 'sidecars' | 'tables' | 'containers';

export interface Listener {
  header(path: string, header: Header): void;
  volume(path: string, volume: Volume): void;
  fields(path: string, fields: Field[], format?: Format): void;
  unread(problem: NotScanned, level: Level): void;
}

/** Why a file could not be fetched, or undefined for a fault that must stop the scan. */
export type Explain = (error: unknown) => string | undefined;

const TEXT_NAME =
  /(\.(txt|md|log|ya?ml|toml|ini|cfg|bvals?|bvecs?|par|nhdr|py|m|r|sh)|^(README|CHANGES|LICENSE))$/i;
const MARKUP_NAME = /\.(xml|html?|rels)$/i;
const JSON_NAME = /\.json$/i;
const TABLE_NAME = /\.[ct]sv$/i;
const TAR_BLOCK = 512;
const MOST_HEADER_VALUES = 100_000;

export class ItemReader {
  /** Of the site's file that is being read. */
  private headerValues?: Set<string>;

  constructor(
    private readonly listener: Listener,
    private readonly explain: Explain,
  ) {}

  async read(item: ScanItem): Promise<void> {
    const { path } = item;
    if (item.kind === 'container')
      return this.listener.fields(path, containerFields(item.container), 'containers');
    this.note(path, item.kind === 'folder' ? 'folder name' : 'file name', [baseName(path)]);
    if (item.kind === 'unreadable')
      this.listener.unread({ path, status: item.status, reason: item.reason }, 'finding');
    if (item.kind !== 'file') return;
    const inHeaders = (this.headerValues = item.entry && new Set<string>());
    await this.noting(path, () => item.open((source) => this.open(path, source, new Allowance(item.size))));
    if (item.entry)
      this.listener.fields(
        path,
        entryFields(item.entry, (value) => inHeaders!.has(value)),
      );
  }

  private async open(path: string, whole: ByteSource, allowance: Allowance): Promise<void> {
    if (whole.size === 0) return;
    const head = await readHead(whole, FIRST_WINDOW_BYTES);
    const source = withHead(whole, head);
    const volumeBytes = niftiHeaderBytes(head, path);
    if (volumeBytes)
      this.volume(path, await readHead(source, Math.min(volumeBytes, SCAN_LIMITS.textFileBytes)));
    else if (looksLikeDicom(head.subarray(0, SNIFF_BYTES))) await this.dicom(path, source, head);
    else if (looksLikeZip(head)) await this.zip(path, source, allowance.inside());
    else if (head.toString('hex', 0, 3) === '1f8b08') await this.gzip(path, source, head, allowance.inside());
    else if (looksLikeTar(head)) await this.tar(path, source, allowance.inside());
    else await this.other(path, source, head);
  }

  private async dicom(path: string, source: ByteSource, head: Buffer): Promise<void> {
    const header = await readHeader(source, head);
    if (this.headerValues && this.headerValues.size < MOST_HEADER_VALUES)
      for (const { role, values } of header.fields)
        if (role !== 'data') for (const value of values) this.headerValues.add(value.trim());
    this.listener.header(path, header);
  }

  private volume(path: string, bytes: Buffer): void {
    this.listener.volume(path, readVolume(bytes, path));
  }

  private async zip(path: string, source: ByteSource, allowance: Allowance): Promise<void> {
    const [comments, folders]: [string[], string[]] = [[], []];
    const members = await listZip(source, DEID_LIMITS.archiveMembers, {
      onComment: (comment) => comments.push(comment),
      onFolder: (folder) => folders.push(folder),
    });
    this.listener.fields(path, [fieldOf('zip comment', comments)], 'archives');
    this.note(path, 'folder name', folders.flatMap(partsOf));
    for (const member of members) {
      const inner = `${path}/${member.path}`;
      allowance.spend(member.size, 1);
      this.note(inner, 'name in an archive', partsOf(member.path));
      await this.noting(inner, async () => this.open(inner, await openZipMember(source, member), allowance));
    }
  }

  private async gzip(path: string, source: ByteSource, head: Buffer, allowance: Allowance): Promise<void> {
    // The name that it had before it was compressed, and a comment (RFC 1952 2.3).
    const flags = head[3] ?? 0;
    const at = flags & 4 && head.length >= 12 ? 12 + head.readUInt16LE(10) : 10;
    const count = Number((flags & 8) > 0) + Number((flags & 16) > 0);
    this.note(path, 'name in an archive', head.toString('utf8', at, at + SNIFF_BYTES).split('\0', count));

    const inflate = (): AsyncIterable<Buffer> =>
      through(readChunks(source), createGunzip({ chunkSize: 2 ** 17 }));
    const volumeBytes = niftiHeaderBytes(await firstBytes(inflate(), SNIFF_BYTES), path);
    if (volumeBytes)
      return this.volume(path, await firstBytes(inflate(), Math.min(volumeBytes, SCAN_LIMITS.textFileBytes)));
    let isFirstPass = true;
    const content = await streamedSource(async function* () {
      for await (const chunk of inflate()) {
        if (isFirstPass) allowance.spend(chunk.length);
        yield chunk;
      }
      isFirstPass = false;
    });
    await this.open(path, content, allowance);
  }

  private async tar(path: string, source: ByteSource, allowance: Allowance): Promise<void> {
    // Listed first, because a compressed tar can only be read forwards.
    const entries = [];
    for await (const { type, path: name, size, offset, pax } of readTar(
      Readable.from(readChunks(source)),
      0,
    )) {
      allowance.spend(0, 1);
      entries.push({ type, name, size, offset, comment: pax.comment ?? '' });
    }
    this.listener.fields(
      path,
      [
        fieldOf(
          'tar comment',
          entries.map(({ comment }) => comment),
        ),
      ],
      'archives',
    );
    for (const { type, name, size, offset } of entries) {
      const inner = `${path}/${name}`;
      this.note(inner, 'name in an archive', partsOf(name));
      // A link's target, and the owner's user and group names (POSIX ustar).
      const block = await readExactly(source, Math.max(0, offset - TAR_BLOCK), TAR_BLOCK);
      const textAt = (from: number, to: number): string => block.toString('utf8', from, to).split('\0')[0]!;
      this.note(inner, 'tar owner', [textAt(265, 297), textAt(297, 329)], 'text');
      if (type === 'sparse')
        this.listener.unread(
          { path: inner, status: 'skipped', reason: 'It is stored in pieces. Unpack it first.' },
          'finding',
        );
      if (type === 'link') this.note(inner, 'tar link', partsOf(textAt(157, 257)));
      if (type === 'file')
        await this.noting(inner, () => this.open(inner, sliceSource(source, offset, size), allowance));
    }
  }

  private async other(path: string, source: ByteSource, head: Buffer): Promise<void> {
    const name = baseName(path).replace(/\.gz$/i, '');
    const skip = (reason: string, level: Level): void =>
      this.listener.unread({ path, status: 'skipped', reason }, level);
    if (!isText(head)) {
      this.listener.fields(path, [
        { ...fieldOf('unknown format', readableRuns(head), 'data'), isListed: false },
      ]);
      return skip('It is not DICOM, nor any other format that a scan can read.', 'finding');
    }
    if (source.size > SCAN_LIMITS.textFileBytes)
      return skip(`It is text of more than ${formatBytes(SCAN_LIMITS.textFileBytes)}. Split it.`, 'finding');

    const text = decodeText(await readHead(source, source.size));
    const json = /^\s*[[{]/.test(text) ? jsonFields(text) : undefined;
    const isKnown =
      json !== undefined || [TEXT_NAME, MARKUP_NAME, TABLE_NAME].some((each) => each.test(name));
    const isTable = !json && TABLE_NAME.test(name);
    this.listener.fields(path, json ?? [], isTable ? 'tables' : isKnown ? 'sidecars' : undefined);
    if (isTable) for (const fields of tableFields(text)) this.listener.fields(path, fields);
    else if (!json)
      for (const piece of piecesOf(text))
        this.listener.fields(path, textFields(piece, MARKUP_NAME.test(name)));
    if (isKnown) return;
    const fault = JSON_NAME.test(name) ? 'malformed' : 'not DICOM, and its format is unknown';
    skip(`It is ${fault}, so it was searched only as plain text.`, 'look');
  }

  private note(path: string, name: string, values: string[], role?: Role): void {
    this.listener.fields(path, [fieldOf(name, values, role)]);
  }

  private async noting(path: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const reason = faultOfFile(error) ?? this.explain(error);
      if (reason === undefined) throw error;
      this.listener.unread({ path, status: 'failed', reason }, 'finding');
    }
  }
}

function faultOfFile(error: unknown): string | undefined {
  if (error instanceof DicomError || error instanceof DeidError) return error.message;
  if (error instanceof ZipError) return `It cannot be unzipped: ${error.message}.`;
  if (error instanceof TarError || isZlibError(error))
    return 'It cannot be unpacked: it is truncated or damaged.';
  return undefined;
}

function isText(head: Buffer): boolean {
  // These begin as text, and encode or compress the rest.
  if (/^(%PDF|%!PS|\{\\rtf)/.test(head.toString('latin1', 0, 8))) return false;
  return !/(?![\t\n\f])\p{Cc}/u.test(decodeText(head.subarray(0, 2 ** 16)).replace(/[\x80-\x9f]/g, ''));
}

async function firstBytes(chunks: AsyncIterable<Buffer>, length: number): Promise<Buffer> {
  const taken: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    taken.push(chunk);
    if ((size += chunk.length) >= length) break;
  }
  return Buffer.concat(taken).subarray(0, length);
}

function fieldOf(name: string, values: string[], role: Role = 'description'): Field {
  return { name, role, values: new Set(values.filter(Boolean)) };
}

function partsOf(path: string): string[] {
  return path.split(/[/\\]/);
}

function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}
