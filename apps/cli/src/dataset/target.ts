// What a command's DATASET argument names: a project on the site, or a place that this computer reads by itself.
import { idSchema } from '@larmor/contracts';
import {
  DatasetError,
  openVersion,
  type DatasetFolder,
  type Description,
  type Version,
} from '@larmor/dataset-engine';
import { folderUrl, openDatasetFolder, parseStorageUrl, StorageUrlError } from '@larmor/external-storage';
import type { LarmorClient } from '@larmor/sdk';
import { isSitePath } from '@larmor/text';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { requireReadable } from '../local/read-input';
import { connect } from '../site/connect';
import { resolveProject } from '../site/resolve';
import { UsageError } from '../terminal/errors';
import { readSecret } from '../terminal/prompt';

export interface OnSite {
  client: LarmorClient;
  id: string;
  folder?: undefined;
}

export interface InFolder {
  folder: DatasetFolder;
  /** Without credentials. */
  location: string;
}

export type Target = OnSite | InFolder;

export function isUrl(text: string): boolean {
  return text === '-' || (/^[a-z\d]+:\/\//i.test(text) && !isSitePath(text));
}

export async function readUrl(text: string): Promise<string> {
  return text === '-' ? readSecret('URL: ') : text;
}

export async function targetOf(text: string): Promise<Target> {
  if (isSitePath(text) || (idSchema.safeParse(text).success && !existsSync(text))) return projectOf(text);
  if (isUrl(text)) {
    const url = await readUrl(text);
    return { folder: await openDatasetFolder(url), location: parseStorageUrl(url).location };
  }
  const found = datasetsUnder(text);
  if (found.length > 1)
    throw new UsageError(`${text} holds several datasets. Name one of:\n  ${found.join('\n  ')}`);
  return inFolder(found[0] ?? resolve(text));
}

export async function projectOf(text: string): Promise<OnSite> {
  const client = connect();
  return { client, id: idSchema.safeParse(text).success ? text : (await resolveProject(client, text)).id };
}

export async function inFolder(path: string): Promise<InFolder> {
  const folder = await openDatasetFolder(folderUrl(path), { followLinksOut: true });
  return { folder: { ...folder, pathOnDisk: (below) => join(path, below) }, location: path };
}

/** The folder itself if it is a dataset, or else those at `datasets/INSTANCE/GROUP/PROJECT` in it. */
export function datasetsUnder(path: string): string[] {
  if (!requireReadable(path, 'The dataset').isDirectory())
    throw new UsageError(`${path} is a file. Give the dataset's folder.`);
  const isDataset = (folder: string): boolean =>
    ['latest', 'versions', 'tables', 'schemas'].some((name) => existsSync(join(folder, name)));
  const inside = (folder: string): string[] =>
    readdirSync(folder, { withFileTypes: true }).flatMap((entry) =>
      entry.isDirectory() ? join(folder, entry.name) : [],
    );
  if (isDataset(path)) return [resolve(path)];
  const root = resolve(path, 'datasets');
  return existsSync(root) ? [root].flatMap(inside).flatMap(inside).flatMap(inside).filter(isDataset) : [];
}

export async function versionOf(target: Target, version = 'latest'): Promise<Version> {
  if (target.folder) return openVersion(target.folder, version);
  const { client, id } = target;
  const content = await client.getDatasetVersion({ params: { id, version } });
  return {
    base: '',
    paths: content.files,
    description: content.description as unknown as Description,
    async read(path) {
      const { body } = await client.downloadDatasetFile({
        params: { id, version: content.version },
        query: { path },
      });
      return buffersOf(body ?? []);
    },
  };
}

async function* buffersOf(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
}

/** An action whose refusals by the engine exit as bad usage, as the site's do. */
export function action<Args extends unknown[]>(
  work: (...args: Args) => Promise<void>,
): (...args: Args) => Promise<void> {
  return (...args) =>
    work(...args).catch((error: unknown) => {
      throw error instanceof DatasetError || error instanceof StorageUrlError
        ? new UsageError(error.message)
        : error;
    });
}
