import { isUtf8 } from 'node:buffer';
import type { Stats } from 'node:fs';
import { lstat, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { ListingProblem, StoredObject } from '../external-storage';
import { isUnfinished, joinPath } from '../object-path';
import { LinkOutError, type FolderRoot } from './folder-root';
import { codeOf, fromSystem, ifMissing } from './system-errors';

const STATS_AT_ONCE = 64;

export interface Folder {
  path: string;
  /** With no links in it, so that a loop shows as a location that came before. */
  location: string;
  viaLink?: true;
}

type Entry = StoredObject | ListingProblem;

export function describeFile(path: string, { size, mtime, ctime }: Stats): StoredObject {
  return { path, size, modified: mtime, created: ctime };
}

/** Depth first, by name. `after` is the path to resume after, as levels below this folder. */
export async function* listFolder(
  root: FolderRoot,
  folder: Folder,
  after: string[],
  ancestors: string[] = [],
): AsyncGenerator<Entry> {
  let names: Name[];
  try {
    names = await readNames(folder.location, after);
  } catch (error) {
    if (ancestors.length === 0) throw fromSystem(error);
    if (codeOf(error) !== 'ENOENT') yield unreadable(folder.path, error);
    return;
  }

  const above = [...ancestors, folder.location];
  for (let start = 0; start < names.length; start += STATS_AT_ONCE) {
    const batch = names.slice(start, start + STATS_AT_ONCE);
    const entries = await Promise.all(batch.map((name) => inspect(root, folder, name, above)));
    for (const [index, entry] of entries.entries()) {
      if (!entry) continue;
      if (!('location' in entry)) yield entry;
      else yield* listFolder(root, entry, batch[index]?.text === after[0] ? after.slice(1) : [], above);
    }
  }
}

interface Name {
  text: string;
  valid: boolean;
}

async function readNames(location: string, [first = '', ...deeper]: string[]): Promise<Name[]> {
  let names = (await readdir(location)).map((text) => ({ text, valid: true }));
  // Bytes cost much more memory, so they are read only when a name may have been mangled.
  if (names.some(({ text }) => text.includes('\ufffd')))
    names = (await readdir(location, 'buffer')).map((raw) => ({ text: raw.toString(), valid: isUtf8(raw) }));
  return names
    .filter(({ text }) => (text > first || (text === first && deeper.length > 0)) && !isUnfinished(text))
    .sort((a, b) => Number(a.text > b.text) - Number(a.text < b.text));
}

async function inspect(
  root: FolderRoot,
  parent: Folder,
  name: Name,
  ancestors: string[],
): Promise<Entry | Folder | undefined> {
  const path = joinPath(parent.path, name.text);
  const skipped = (problem: string): ListingProblem => ({ path, problem, status: 'skipped' });
  if (!name.valid) return { path, problem: 'The name is not valid UTF-8.', status: 'failed' };
  try {
    let location = join(parent.location, name.text);
    let stats = await lstat(location).catch(ifMissing);
    const via = parent.viaLink || stats?.isSymbolicLink() ? { viaLink: true as const } : {};
    if (stats?.isSymbolicLink()) {
      location = await root.resolveForReading(location);
      stats = await stat(location);
    }
    if (!stats) return undefined;
    if (stats.isFile()) return { ...describeFile(path, stats), ...via };
    if (!stats.isDirectory()) return skipped('Not a regular file.');
    if (ancestors.includes(location)) return skipped('A symbolic link that loops back to a folder above it.');
    return { path, location, ...via };
  } catch (error) {
    if (error instanceof LinkOutError) return skipped(error.message);
    if (codeOf(error) === 'ELOOP') return skipped('A loop of symbolic links.');
    if (codeOf(error) === 'ENOENT') return { path, problem: 'A symbolic link to nothing.', status: 'failed' };
    return unreadable(path, error);
  }
}

function unreadable(path: string, error: unknown): ListingProblem {
  return { path, problem: `Cannot be read. ${fromSystem(error).message}`, status: 'failed' };
}
