// Turns a path in a storage into a location on disk, and is the only judge of symbolic links.
import { constants, existsSync, readlinkSync, realpathSync } from 'node:fs';
import { lstat, mkdir, open, realpath, rmdir, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import { StorageError } from '../errors';
import { checkPath } from '../object-path';
import { codeOf, ifMissing } from './system-errors';

// Linux tells where an open file really is, and lets a path start at an open folder.
const OPEN_FILES = process.platform === 'linux' && existsSync('/proc/self/fd') ? '/proc/self/fd' : undefined;

export class LinkOutError extends StorageError {
  constructor() {
    super('bad-path', 'A symbolic link leads out of the storage.');
  }
}

export class FolderRoot {
  /** `folder` has no links left in it. */
  constructor(
    readonly folder: string,
    private readonly prefix: string,
    private readonly followLinksOut: boolean,
  ) {}

  /** Where the prefix is. */
  get base(): string {
    return this.below(this.prefix);
  }

  locate(path: string): string {
    checkPath(path);
    return this.below(join(this.prefix, path));
  }

  async resolveForReading(location: string): Promise<string> {
    const real = await realpath(location);
    if (!this.followLinksOut && !this.holds(real)) throw new LinkOutError();
    return real;
  }

  /**
   * Whether the folder exists. Nothing is changed through a link, even one that stays inside: the file
   * would have two paths, and deleting the one that is not wanted would delete the other.
   */
  async existsForWriting(folder: string): Promise<boolean> {
    if ((await realpath(folder).catch(() => undefined)) === folder) return true;
    for (const level of this.levelsTo(folder)) {
      const stats = await lstat(level).catch(ifMissing);
      if (!stats) return false;
      if (stats.isSymbolicLink())
        throw new StorageError('bad-path', 'Files are not written or deleted through a symbolic link.');
    }
    return true;
  }

  /** A folder on the way may have been swapped for a link between the check and the opening. */
  confirmForReading(file: FileHandle): void {
    if (!this.followLinksOut) this.confirm(file);
  }

  /** Gives `work` a path to the folder that no later swap for a link can redirect. */
  async inFolder<T>(folder: string, work: (pinned: string) => Promise<T>): Promise<T> {
    if (!OPEN_FILES) return work(folder);
    const handle = await open(folder, constants.O_RDONLY | constants.O_DIRECTORY);
    try {
      this.confirm(handle);
      return await work(`${OPEN_FILES}/${handle.fd}`);
    } finally {
      await handle.close();
    }
  }

  /** Resolves with the highest folder that it made, if any. */
  async makeFolder(folder: string): Promise<string | undefined> {
    return (await this.existsForWriting(folder)) ? undefined : mkdir(folder, { recursive: true });
  }

  /** Up to `top`, which stays. */
  async removeEmptyFolders(folder: string, top = this.base): Promise<void> {
    for (let level = folder; level.length > top.length; level = dirname(level)) {
      try {
        await rmdir(level);
      } catch (error) {
        if (codeOf(error) !== 'ENOENT') return;
      }
    }
  }

  /** From the root down to the folder itself. */
  levelsTo(folder: string): string[] {
    const levels = [this.folder];
    for (const name of relative(this.folder, folder).split(sep).filter(Boolean))
      levels.push(join(levels.at(-1) as string, name));
    return levels;
  }

  private confirm({ fd }: FileHandle): void {
    if (OPEN_FILES && !this.holds(readlinkSync(`${OPEN_FILES}/${fd}`))) throw new LinkOutError();
  }

  private below(path: string): string {
    const location = join(this.folder, path);
    // Only on Windows, where a backslash also parts levels, can a checked path get this far.
    if (!this.holds(location)) throw new StorageError('bad-path', 'The path leads out of the storage.');
    return location;
  }

  private holds(location: string): boolean {
    return location === this.folder || location.startsWith(join(this.folder, sep));
  }
}

/** A destination may not exist yet, so links are resolved as far as it does. */
export function realPlace(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return dirname(path) === path ? path : join(realPlace(dirname(path)), basename(path));
  }
}
