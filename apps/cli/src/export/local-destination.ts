// An export's destination on this computer: a folder, a zip file, or nowhere for a dry run.
import { LIMITS, type Export, type ExportOptions } from '@larmor/contracts';
import {
  DeletionRefused,
  findExtras,
  folderUrl,
  openStorage,
  requireDeletableContent,
  requireDeletablePlace,
  type ExternalStorage,
} from '@larmor/external-storage';
import { pagesOf, pollUntil, type LarmorClient } from '@larmor/sdk';
import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { writeAtomically } from '../local/atomic-file';
import { siteFiles } from '../local/folders';
import { importedPaths } from '../runs/run-record';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { warn } from '../terminal/output';
import { fetchItems } from './fetch-items';

export class LocalDestination {
  private constructor(
    private readonly path: string | undefined,
    private readonly wasInterrupted: boolean,
  ) {}

  /** Refuses, before anything is written, a place that cannot or must not be used. */
  static async open(
    path: string | undefined,
    options: Partial<ExportOptions>,
    wasInterrupted: boolean,
  ): Promise<LocalDestination> {
    const destination = new LocalDestination(path, wasInterrupted);
    if (path === undefined) return destination;
    if (options.delete_extra && destination.isZip)
      throw new UsageError('--delete-extra is for a folder or a storage, not a zip file.');
    if (destination.isZip && existsSync(path) && options.overwrite !== 'always')
      throw new UsageError(`${path} already exists. To replace it, add --overwrite always.`);
    requireWritable(destination.isZip ? dirname(path) : path);
    if (options.delete_extra) await requireDeletable(path, await destination.storage());
    return destination;
  }

  async receive(client: LarmorClient, id: string, signal: AbortSignal): Promise<void> {
    const startedAt = new Date();
    const params = { id };
    const run = await pollUntil(
      () => client.getExport({ params, signal }),
      ({ status }) => status !== 'pending',
      signal,
    );
    if (run.status !== 'running' || run.counts.pending === 0) return;
    const { dry_run, delete_extra } = run.options;
    if (this.path && this.isZip && !dry_run)
      return writeAtomically(this.path, (await client.downloadExportZip({ params, signal })).body ?? []);

    if (this.path && !dry_run) mkdirSync(this.path, { recursive: true });
    const storage = await this.storage();
    const failures = await fetchItems(client, run, storage, signal);
    if (storage && !dry_run && (delete_extra || this.wasInterrupted))
      await storage.deleteUnfinished(startedAt);
    if (!storage || !delete_extra) return;
    try {
      if (failures + run.counts.failed > 0) throw new DeletionRefused('some files could not be exported');
      await deleteExtras(client, run, storage);
    } catch (error) {
      if (!(error instanceof DeletionRefused)) throw error;
      warn(error.message);
      process.exitCode = EXIT_FAILED;
    }
  }

  private get isZip(): boolean {
    return (
      this.path !== undefined &&
      /\.zip$/i.test(this.path) &&
      !statSync(this.path, { throwIfNoEntry: false })?.isDirectory()
    );
  }

  /** None where there is nothing to compare with. */
  private async storage(): Promise<ExternalStorage | undefined> {
    return this.path && !this.isZip && existsSync(this.path) ? openStorage(folderUrl(this.path)) : undefined;
  }
}

async function deleteExtras(
  client: LarmorClient,
  { id, options }: Export,
  storage: ExternalStorage,
): Promise<void> {
  const planned = new Set<string>();
  for await (const items of pagesOf((query) => client.listExportItems({ params: { id }, query }))) {
    for (const { path, sha256 } of items) if (sha256) planned.add(path);
  }
  const extras = await findExtras(storage, planned, options.max_deletions);
  while (extras.length > 0) {
    const deleted = extras.splice(0, LIMITS.pageSize);
    await client.reportExportOutcomes({ params: { id }, body: { deleted } });
    if (!options.dry_run) for (const { path } of deleted) await storage.delete(path);
  }
}

async function requireDeletable(path: string, storage?: ExternalStorage): Promise<void> {
  try {
    requireDeletablePlace(
      { url: folderUrl(path) },
      importedPaths().map((source) => ({ url: folderUrl(source) })),
    );
    for (let folder = path; folder !== dirname(folder); folder = dirname(folder)) {
      if (existsSync(siteFiles(folder).secret))
        throw new DeletionRefused("the destination is part of a site's data");
    }
    if (storage) await requireDeletableContent(storage);
  } catch (error) {
    throw error instanceof DeletionRefused ? new UsageError(error.message) : error;
  }
}

/** Without making the folder, which a dry run must not. */
function requireWritable(folder: string): void {
  let existing = folder;
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    if (!statSync(existing).isDirectory()) throw Object.assign(new Error(), { code: 'it is a file' });
    accessSync(existing, constants.W_OK);
  } catch (error) {
    throw new UsageError(
      `--storage: ${existing} is not a folder that you can write to (${(error as NodeJS.ErrnoException).code}).`,
    );
  }
}
