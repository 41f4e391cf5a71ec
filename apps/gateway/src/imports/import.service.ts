import { publish } from '@larmor/bus';
import {
  badRequest,
  conflict,
  type Import,
  type ImportItem,
  type ImportOptions,
  type ItemQuery,
  type NewImport,
  type Page,
  type ProjectQuery,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { sealImport, type ImportItemRow } from '@larmor/imports';
import { ImportRules, type ItemDetails } from '@larmor/intake';
import { profileInForce } from '@larmor/profiles';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore, newIncomingKey, type Content } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { BY_SERIAL } from '../http/paging';
import { StorageService } from '../storages/storage.service';
import { tieToCallingJob } from './job-import';
import { generatedLabel, requireUsable, RunService, toRunItem } from '../runs/run.service';

const CLOSED = 'This import takes no more uploads: it has been sealed, has ended, or reads a storage.';

@Injectable()
export class ImportService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly access: AccessService,
    private readonly runs: RunService,
    private readonly storages: StorageService,
  ) {}

  async create(caller: Caller, request: NewImport): Promise<Import> {
    const { project_id: projectId, label = generatedLabel('Import'), description, ...options } = request;
    const project = await this.access.project(caller, 'import data', projectId);
    requireUsable(() => new ImportRules(options.rules));
    if (options.container_id) {
      const container = await this.access.container(caller, 'import data', options.container_id);
      if (container.projectId !== projectId) throw badRequest('container_id: it is not in this project.');
    }
    if (options.storage_id && (options.local_deid || options.unpack_source)) {
      throw badRequest(
        'The site reads a storage itself, so nothing can be done to its files on the way. Set a profile on the project.',
      );
    }
    const storageId = (await this.storages.usableBy(project, 'read', options))?.id;
    const deidProfileId = (await profileInForce(this.db, project))?.id;

    const run = await this.db.inTransaction(async (tx) => {
      const settings = { label, description, options, storageId, deidProfileId, dryRun: options.dry_run };
      const created = await tx.run.create({
        data: { kind: 'import', projectId, ownerId: caller.id, ...settings },
      });
      await tieToCallingJob(tx, caller, created.id);
      if (storageId) await publish(tx, 'import.requested', { run_id: created.id });
      return created;
    });
    return this.describe(run);
  }

  list(caller: Caller, query: ProjectQuery): Promise<Page<Import>> {
    return this.runs.list(caller, 'import', query, (run) => this.describe(run));
  }

  async get(caller: Caller, id: string): Promise<Import> {
    return this.describe(await this.runs.visible(caller, 'import', id));
  }

  /** Sending the same upload again, because the answer was lost, changes nothing. */
  async upload(caller: Caller, runId: string, id: string, tar: Content): Promise<void> {
    const run = await this.runs.owned(caller, 'import data', 'import', runId);
    if (run.status !== 'pending' || run.storageId || run.via) throw conflict(CLOSED);
    const blob = await this.blobs.put(newIncomingKey(runId), tar);

    const outcome = await this.db.inTransaction(async (tx) => {
      if ((await lockRun(tx, runId)).status !== 'pending') return conflict(CLOSED);
      const earlier = await tx.upload.findUnique({ where: { id } });
      if (earlier)
        return earlier.runId === runId && earlier.hash === blob.sha256
          ? 'repeated'
          : conflict('Another upload has this id.');
      await tx.upload.createMany({
        data: { id, runId, blobKey: blob.key, size: blob.size, hash: blob.sha256 },
      });
      await publish(tx, 'import.uploaded', { run_id: runId, upload_id: id });
      return 'stored';
    });
    if (outcome !== 'stored') await this.blobs.delete(blob.key);
    if (outcome instanceof Error) throw outcome;
  }

  async seal(caller: Caller, id: string): Promise<Import> {
    const run = await this.runs.owned(caller, 'import data', 'import', id);
    if (run.storageId) throw conflict('An import from a storage seals itself once the storage is listed.');
    return this.describe(await this.db.inTransaction(async (tx) => sealImport(tx, await lockRun(tx, id))));
  }

  async cancel(caller: Caller, id: string): Promise<Import> {
    return this.describe(await this.runs.cancel(await this.runs.owned(caller, 'import data', 'import', id)));
  }

  async listItems(caller: Caller, runId: string, query: ItemQuery): Promise<Page<ImportItem>> {
    const run = await this.runs.owned(caller, 'read data', 'import', runId);
    const rows = await this.runs.items<ImportItemRow>(run, query);
    return BY_SERIAL.page(rows, query, (row) => ({
      ...toRunItem(row),
      destination: row.destination,
      branch: row.branch,
      ref: (row.details as ItemDetails | null)?.ref ?? null,
    }));
  }

  private async describe(run: RunRow): Promise<Import> {
    const select = { id: true, name: true, version: true };
    // Before the counts, so that zero here means that they are whole.
    const unread_uploads = await this.db.upload.count({ where: { runId: run.id, scannedAt: null } });
    return {
      ...(await this.runs.summarise(run)),
      options: run.options as ImportOptions,
      via: run.via as Import['via'],
      unread_uploads,
      deid_profile: run.deidProfileId
        ? await this.db.deidProfile.findUnique({ where: { id: run.deidProfileId }, select })
        : null,
    };
  }
}
