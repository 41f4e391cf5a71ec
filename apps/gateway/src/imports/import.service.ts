import {
  badRequest,
  conflict,
  type HeldDecision,
  type HeldResolution,
  type Import,
  type ImportItem,
  type ImportOptions,
  type ItemQuery,
  type NewImport,
  type Page,
  type ProjectQuery,
} from '@larmor/contracts';
import { BY_SERIAL, Database, mapPage, readCursor, toPage } from '@larmor/db';
import {
  addTar,
  countUploads,
  findUpload,
  listImportItems,
  openImport,
  resolveHeld,
  sealImport,
  type ReportedItem,
} from '@larmor/imports';
import { recordJobImport } from '@larmor/jobs';
import { DecisionError, ImportRules } from '@larmor/intake';
import { findProfile, profileInForce } from '@larmor/profiles';
import { lockRun, type RunRow } from '@larmor/runs';
import { BlobStore, newIncomingKey, type Content } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePermission, requirePerson } from '../access/permissions';
import { StorageService } from '../storages/storage.service';
import { generatedLabel, requireUsable, RunService } from '../runs/run.service';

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
    if (options.vouch) {
      requirePermission(caller, 'vouch for files', project);
      requirePerson(caller, 'vouch for files');
      if (!options.container_id || options.storage_id)
        throw badRequest(
          'vouch: it is for files that you upload to one container. Give container_id, and no storage.',
        );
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
      const created = await openImport(tx, { projectId, ownerId: caller.id, ...settings });
      if (caller.job) await recordJobImport(tx, caller.job.id, created.id);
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
      const earlier = await findUpload(tx, id);
      if (earlier)
        return earlier.runId === runId && earlier.hash === blob.sha256
          ? 'repeated'
          : conflict('Another upload has this id.');
      await addTar(tx, runId, id, blob);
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

  async resolveHeld(caller: Caller, runId: string, decision: HeldDecision): Promise<HeldResolution> {
    const { dryRun, project } = await this.runs.owned(caller, 'import data', 'import', runId);
    if (dryRun) throw conflict('A dry run keeps nothing to accept or reject.');
    const requireRelease = (): void => requirePermission(caller, 'release data that a profile held', project);
    if (decision.person && decision.action !== 'same-person')
      throw badRequest('person: it goes only with the action "same-person".');
    return this.db
      .inTransaction((tx) => resolveHeld(tx, runId, decision, requireRelease))
      .catch((error) => Promise.reject(error instanceof DecisionError ? badRequest(error.message) : error));
  }

  async listItems(caller: Caller, runId: string, query: ItemQuery): Promise<Page<ImportItem>> {
    const run = await this.runs.owned(caller, 'read data', 'import', runId);
    const [after] = query.cursor ? (readCursor(BY_SERIAL.key, query.cursor) as number[]) : [];
    const items = await listImportItems(this.db, run, {
      after,
      limit: query.limit + 1,
      status: query.status,
    });
    return mapPage(
      toPage(items, query, ({ id }) => [id]),
      toImportItem,
    );
  }

  private async describe(run: RunRow): Promise<Import> {
    // Before the counts, so that zero here means that they are whole.
    const { unscanned } = await countUploads(this.db, run.id);
    const profile = run.deidProfileId && (await findProfile(this.db, run.deidProfileId));
    return {
      ...(await this.runs.summarise(run)),
      options: run.options as ImportOptions,
      via: run.via as Import['via'],
      unread_uploads: unscanned,
      deid_profile: profile ? { id: profile.id, name: profile.name, version: profile.version } : null,
    };
  }
}

function toImportItem({ id, path, size, modified, status, ...item }: ReportedItem): ImportItem {
  const {
    code = null,
    reason = null,
    warnings = [],
    fileId = null,
    destination = null,
    branch = [],
    ref = null,
  } = item;
  return {
    ...{ id, path, size, modified: new Date(modified).toISOString(), status, code, reason, warnings },
    ...{ file_id: fileId, destination, branch, ref },
  };
}
