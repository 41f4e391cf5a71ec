import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  type Export,
  type ExportItem,
  type ExportOptions,
  type ItemQuery,
  type NewExport,
  type Page,
  type ProjectQuery,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import {
  countDeletions,
  listExportItems,
  requestExport,
  requireDeletableDestination,
  rulesForPacs,
} from '@larmor/exports';
import { findSnapshot } from '@larmor/hierarchy';
import { ExportRules } from '@larmor/patterns';
import { addExportProfile, checkGivenProfile, findProfile, profileRow } from '@larmor/profiles';
import type { RunRow } from '@larmor/runs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { PacsService } from '../pacs/pacs.service';
import { StorageService } from '../storages/storage.service';
import { generatedLabel, requireUsable, RunService, toRunItem, type ProjectRun } from '../runs/run.service';

@Injectable()
export class ExportService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
    private readonly runs: RunService,
    private readonly storages: StorageService,
    private readonly nodes: PacsService,
  ) {}

  async create(caller: Caller, request: NewExport): Promise<Export> {
    const {
      project_id: projectId,
      label = generatedLabel('Export'),
      description,
      snapshot_id,
      deid_profile,
      deid_profile_of,
      ...options
    } = request;
    const project = await this.access.project(
      caller,
      (options.storage_id ?? options.pacs_id) ? 'write to storages' : 'export data',
      projectId,
    );
    requireUsable(() => new ExportRules(options.rules));
    if (options.delete_extra && options.overwrite === 'never')
      throw badRequest('--delete-extra makes an exact copy, so it cannot go with --overwrite never.');
    const pacs = options.pacs_id
      ? await this.nodes.usableBy(caller, project, 'export', options.pacs_id)
      : undefined;
    if (pacs) options.rules = rulesForPacs(options);
    const storage = await this.storages.usableBy(project, 'write', options);
    if (storage && options.delete_extra) await requireDeletableDestination(this.db, storage, options.prefix);
    const newProfile =
      deid_profile && profileRow(await checkGivenProfile(deid_profile, this.secret), this.secret);
    const earlier = deid_profile_of ? await this.owned(caller, deid_profile_of) : undefined;

    const run = await this.db.inTransaction(async (tx) => {
      const profile = newProfile && (await addExportProfile(tx, newProfile));
      return requestExport(tx, {
        projectId: project.id,
        ownerId: caller.id,
        label,
        description,
        options,
        snapshotId: snapshot_id,
        storageId: storage?.id,
        pacsNodeId: pacs?.id,
        deidProfileId: profile?.id ?? earlier?.deidProfileId,
      });
    });
    return this.describe(run);
  }

  list(caller: Caller, query: ProjectQuery): Promise<Page<Export>> {
    return this.runs.list(caller, 'export', query, (run) => this.describe(run));
  }

  async get(caller: Caller, id: string): Promise<Export> {
    return this.describe(await this.runs.visible(caller, 'export', id));
  }

  async cancel(caller: Caller, id: string): Promise<Export> {
    return this.describe(await this.runs.cancel(await this.owned(caller, id)));
  }

  async listItems(caller: Caller, runId: string, query: ItemQuery): Promise<Page<ExportItem>> {
    await this.owned(caller, runId);
    return mapPage(await listExportItems(this.db, runId, query), (row) => ({
      ...toRunItem(row),
      version: row.version,
      sha256: row.hash,
      extra: row.extra,
    }));
  }

  owned(caller: Caller, id: string): Promise<ProjectRun> {
    return this.runs.owned(caller, 'export data', 'export', id);
  }

  private async describe(run: RunRow): Promise<Export> {
    const { id: runId, snapshotId, deidProfileId } = run;
    const options = run.options as ExportOptions;
    const snapshot = snapshotId ? await findSnapshot(this.db, snapshotId) : undefined;
    const profile = deidProfileId ? await findProfile(this.db, deidProfileId) : undefined;
    return {
      ...(await this.runs.summarise(run)),
      options,
      snapshot_id: snapshotId,
      snapshot_altered: Boolean(snapshot?.alteredAt),
      deid_profile: profile ? { name: profile.name } : null,
      deleted: options.delete_extra ? await countDeletions(this.db, runId) : 0,
    };
  }
}
