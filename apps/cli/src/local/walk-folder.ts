import type { Refusal } from '@larmor/intake';
import { readdirSync, statSync, type Stats } from 'node:fs';
import { basename, join, sep } from 'node:path';

export interface LocalFile {
  /** Relative to the root, with `/` between levels. */
  path: string;
  location: string;
  size: number;
  modified: Date;
  created: Date;
}

/** Something under the root that is no readable file. */
export interface LocalProblem {
  path: string;
  status: 'skipped' | 'failed';
  reason: string;
}

const SYSTEM_REASONS: Record<string, string> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOENT: 'it is gone, is a link to nothing, or has a name that is not UTF-8',
  ELOOP: 'it is a loop of symbolic links',
};

export function unreadable(path: string, error: unknown): LocalProblem {
  const code = (error as NodeJS.ErrnoException).code ?? 'unknown error';
  return { path, status: 'failed', reason: `Cannot be read: ${SYSTEM_REASONS[code] ?? code}.` };
}

export function refusalOf({ status, reason }: LocalProblem): Refusal {
  return { status, reason, code: status === 'failed' ? 'unreadable' : 'not-a-file' };
}

/** Everything under `root` (or `root` itself, if it is a file), in the same order every time. Follows links. */
export function* walkFolder(
  root: string,
  onFolder?: (path: string) => void,
): Generator<LocalFile | LocalProblem> {
  yield* visit(root, statSync(root).isDirectory() ? '' : basename(root), [], onFolder);
}

function* visit(
  location: string,
  path: string,
  ancestors: Stats[],
  onFolder?: (path: string) => void,
): Generator<LocalFile | LocalProblem> {
  let stats: Stats;
  let names: string[];
  try {
    stats = statSync(location);
    names = stats.isDirectory() ? readdirSync(location).sort() : [];
  } catch (error) {
    yield unreadable(path || '.', error);
    return;
  }

  if (stats.isFile()) {
    yield { path, location, size: stats.size, modified: stats.mtime, created: stats.ctime };
  } else if (!stats.isDirectory()) {
    yield { path, status: 'skipped', reason: 'Not a regular file.' };
  } else if (ancestors.some(({ dev, ino }) => dev === stats.dev && ino === stats.ino)) {
    yield { path, status: 'skipped', reason: 'A symbolic link that loops back to a folder above it.' };
  } else {
    if (path) onFolder?.(path);
    const [folder, lineage] = [join(location, sep), [...ancestors, stats]];
    for (const name of names) yield* visit(folder + name, path ? `${path}/${name}` : name, lineage, onFolder);
  }
}
