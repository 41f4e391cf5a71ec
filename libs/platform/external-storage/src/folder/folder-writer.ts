import { open, rename, rm, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { syncFolder, writeContent } from '@larmor/storage';
import { newUnfinishedName } from '../object-path';
import type { FolderRoot } from './folder-root';
import { SharedSyncs } from './shared-syncs';
import { codeOf } from './system-errors';

const MAX_REMEMBERED_FOLDERS = 10_000;
const OPEN_ATTEMPTS = 50;

/** Writes under a temporary name, syncs, renames, and syncs the folder. */
export class FolderWriter {
  /** Folders whose own names are known to be on disk. */
  private readonly durable = new Set<string>();
  private readonly syncs = new SharedSyncs((folder) => syncFolder(folder).catch(ifUnsupported));

  constructor(private readonly root: FolderRoot) {}

  async write(location: string, content: AsyncIterable<Buffer>, modified?: Date): Promise<void> {
    const folder = dirname(location);
    let firstMade: string | undefined;
    for (let attempt = 1, opened = false; !opened; attempt++) {
      try {
        firstMade = (await this.root.makeFolder(folder)) ?? firstMade;
        if (firstMade) for (const level of this.root.levelsTo(folder)) this.durable.delete(level);
        await this.root.inFolder(folder, async (pinned) => {
          const unfinished = join(pinned, newUnfinishedName());
          const file = await open(unfinished, 'wx');
          opened = true;
          try {
            await fill(file, content, modified).finally(() => file.close());
            await rename(unfinished, join(pinned, basename(location)));
          } catch (error) {
            await rm(unfinished, { force: true }).catch(() => undefined);
            throw error;
          }
        });
      } catch (error) {
        // Another writer's delete may remove the folder while it is still empty.
        if (!opened && codeOf(error) === 'ENOENT' && attempt < OPEN_ATTEMPTS) continue;
        if (firstMade) await this.root.removeEmptyFolders(folder, dirname(firstMade));
        throw error;
      }
    }
    await this.syncNames(folder, firstMade);
  }

  async move(from: string, to: string): Promise<void> {
    await this.root.existsForWriting(from);
    await this.root.makeFolder(dirname(to));
    await this.root.inFolder(dirname(from), (source) =>
      this.root.inFolder(dirname(to), (target) =>
        rename(join(source, basename(from)), join(target, basename(to))),
      ),
    );
    this.durable.clear();
    await Promise.all([this.syncs.sync(dirname(from)), this.syncNames(dirname(to))]);
  }

  /** A name is durable only once the folder that holds it is synced, whichever writer made it. */
  private async syncNames(folder: string, firstMade = folder + '/'): Promise<void> {
    const fresh: string[] = [];
    const isOurs = (level: string): boolean =>
      level.length > this.root.folder.length || level.length >= firstMade.length;
    for (let level = folder; isOurs(level) && !this.durable.has(level); level = dirname(level))
      fresh.push(level);
    await Promise.all([folder, ...fresh.map(dirname)].map((level) => this.syncs.sync(level)));
    if (this.durable.size > MAX_REMEMBERED_FOLDERS) this.durable.clear();
    for (const level of fresh) this.durable.add(level);
  }
}

async function fill(file: FileHandle, content: AsyncIterable<Buffer>, modified?: Date): Promise<void> {
  await writeContent(file, content);
  if (modified) await file.utimes(modified, modified);
  await file.sync();
}

/** Some network file systems cannot sync a folder, and a folder may let us write but not read. */
function ifUnsupported(error: unknown): void {
  if (!['EINVAL', 'ENOTSUP', 'EACCES', 'ENOENT'].includes(codeOf(error) ?? '')) throw error;
}
