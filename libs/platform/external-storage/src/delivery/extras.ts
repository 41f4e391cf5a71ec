// What --delete-extra would delete, and the places where it must not.
import type { ExtraFile } from '@larmor/contracts';
import type { ExternalStorage } from '../external-storage';
import { overlaps, type Place } from '../url/overlaps';
import { folderUrl, parseStorageUrl } from '../url/storage-url';
import { countOf, foldName } from '@larmor/text';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** The message says why --delete-extra cannot be used here. */
export class DeletionRefused extends Error {
  constructor(cause: string) {
    super(`--delete-extra is refused, because ${cause}. Nothing was deleted.`);
  }
}

const PRECIOUS: [path: RegExp, what: string][] = [
  [/(^|\/)site\.secret$/, "a site's data"],
  [/(^|\/)(provenance\/dataset_description|versions\/latest_version)\.json$/, 'a dataset'],
];

/** The checks that need no listing. `sources` are the places that imports have read. */
export function requireDeletablePlace(place: Place, sources: Place[]): void {
  const { kind, prefix } = parseStorageUrl(place.url);
  if (kind === 'fs') {
    // It overlaps a name in the home folder that does not exist only if it is that folder or one above it.
    const holdsHome = overlaps(place, { url: folderUrl(join(homedir(), '.larmor-none')) });
    const isSomeHome = /^\/(home|Users)(\/[^/]+)?$|^\/root$/.test(
      resolve(prefix, place.prefix?.replace(/^\/+/, '') ?? '.'),
    );
    if (holdsHome || isSomeHome)
      throw new DeletionRefused('the destination is, or holds, a home folder or the root of a file system');
  }
  if (sources.some((source) => overlaps(place, source)))
    throw new DeletionRefused("the destination holds, or is part of, an import's source");
}

/** Lists the destination, and refuses if it holds what must never be deleted. */
export async function requireDeletableContent(storage: ExternalStorage): Promise<void> {
  for await (const { path } of storage.list()) refuseIfPrecious(path);
}

export async function findExtras(
  storage: ExternalStorage,
  planned: Set<string>,
  most = Infinity,
): Promise<ExtraFile[]> {
  const unseen = new Map([...planned].map((path) => [foldName(path), path]));
  const candidates: ExtraFile[] = [];
  for await (const entry of storage.list()) {
    refuseIfPrecious(entry.path);
    if (planned.has(entry.path)) unseen.delete(foldName(entry.path));
    else if ('size' in entry && !entry.viaLink) candidates.push({ path: entry.path, size: entry.size });
  }

  const extras: ExtraFile[] = [];
  for (const candidate of candidates) {
    // Where letter case or Unicode form makes no difference, an exported file can be listed under its older spelling.
    const twin = unseen.get(foldName(candidate.path));
    if (twin === undefined || !(await storage.stat(twin))) extras.push(candidate);
  }
  if (extras.length > most)
    throw new DeletionRefused(
      `there are now ${countOf(extras.length, 'extra file')}, more than the ${most} agreed to`,
    );
  return extras;
}

function refuseIfPrecious(path: string): void {
  const what = PRECIOUS.find(([pattern]) => pattern.test(path))?.[1];
  if (what) throw new DeletionRefused(`the destination holds ${what}`);
}
