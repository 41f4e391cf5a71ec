import { inParallel } from '@larmor/concurrency';
import { decodeText, formatBytes } from '@larmor/text';
import { createReadStream } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { DatasetError } from '../errors';

export type Bytes = AsyncIterable<Buffer> | Iterable<Buffer>;

/** The place that holds one dataset, in any kind of storage. A folder's path ends in `/`. */
export interface DatasetFolder {
  /** Every file at any depth, relative to `folder`. */
  list(folder: string): Promise<string[]>;
  stat(path: string): Promise<{ size: number; modified: Date } | undefined>;
  read(path: string, range?: { offset: number; length: number }): Promise<Readable>;
  /** The file appears, or is replaced, only when it is whole. */
  write(path: string, content: Bytes): Promise<unknown>;
  delete(path: string): Promise<void>;
  /** Deletes what killed writers left. */
  deleteUnfinished(folder: string): Promise<void>;
  /** Renames a folder in one step, where the storage can. */
  move?(from: string, to: string): Promise<void>;
  /** Where the file can be read in place. */
  pathOnDisk?(path: string): string;
}

/** The files of one version, by paths such as `tables/files/part-0.parquet`. */
export interface VersionFiles extends Pick<DatasetFolder, 'pathOnDisk'> {
  paths: string[];
  read(path: string): Promise<AsyncIterable<Buffer>>;
}

const JSON_BYTES = 64 * 2 ** 20;
const FILES_AT_ONCE = 4;

export function filesAt(folder: DatasetFolder, base: string, paths: string[]): VersionFiles {
  const onDisk = folder.pathOnDisk?.bind(folder);
  return {
    paths,
    read: (path) => folder.read(base + path),
    pathOnDisk: onDisk && ((path) => onDisk(base + path)),
  };
}

export async function filesOnDisk(root: string): Promise<VersionFiles> {
  const entries = await readdir(root, { recursive: true, withFileTypes: true });
  return {
    paths: entries
      .filter((entry) => entry.isFile())
      .map((entry) => relative(root, join(entry.parentPath, entry.name)).replaceAll(sep, '/')),
    read: async (path) => createReadStream(join(root, path)),
    pathOnDisk: (path) => join(root, path),
  };
}

export function eachFile(paths: string[], work: (path: string) => Promise<unknown>): Promise<void> {
  return inParallel(paths, FILES_AT_ONCE, async (path) => void (await work(path)));
}

export function copyFiles(
  source: VersionFiles,
  paths: string[],
  folder: DatasetFolder,
  base: string,
): Promise<void> {
  // Opened only once the writer asks, so that a write which fails at once leaves no stream open.
  async function* contentOf(path: string): AsyncGenerator<Buffer> {
    yield* await source.read(path);
  }
  return eachFile(paths, (path) => folder.write(base + path, contentOf(path)));
}

/** Undefined if the file holds no JSON object. */
export async function readJsonObject(
  files: Pick<VersionFiles, 'read'>,
  path: string,
): Promise<Record<string, unknown> | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of await files.read(path)) {
    if ((size += chunk.length) > JSON_BYTES)
      throw new DatasetError(`${path} is larger than ${formatBytes(JSON_BYTES)}.`);
    chunks.push(chunk);
  }
  try {
    const value: unknown = JSON.parse(decodeText(Buffer.concat(chunks)));
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

export function jsonBytes(value: unknown): Buffer[] {
  return [Buffer.from(`${JSON.stringify(value, null, 2)}\n`)];
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
