import { publish } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import {
  badRequest,
  notFound,
  type Export,
  type ExportItem,
  type ExportOptions,
  type ItemQuery,
  type NewExport,
  type Page,
  type ProjectQuery,
} from '@larmor/contracts';
import { Database, type Queries } from '@larmor/db';
import type { ExportItemRow } from '@larmor/exports';
import { DeletionRefused, requireDeletablePlace } from '@larmor/external-storage';
import { LIVE, liveContainer, takeSnapshot, tickToPin } from '@larmor/hierarchy';
import { ExportRules } from '@larmor/patterns';
import type { RunRow } from '@larmor/runs';
import type { StorageRow } from '@larmor/storages';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { BY_SERIAL } from '../http/paging';
import { PacsService } from '../pacs/pacs.service';
import { profileRow } from '../profiles/profile-row';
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
    if (storage && options.delete_extra) await this.requireDeletable(storage, options.prefix);
    const newProfile = deid_profile && profileRow(deid_profile, this.secret);
    const earlier = deid_profile_of ? await this.owned(caller, deid_profile_of) : undefined;

    const run = await this.db.inTransaction(async (tx) => {
      const profile =
        newProfile &&
        (await tx.deidProfile.create({ data: { ...newProfile, version: 0, retiredAt: new Date() } }));
      const settings = {
        label,
        description,
        options,
        dryRun: options.dry_run,
        storageId: storage?.id,
        pacsNodeId: pacs?.id,
        deidProfileId: profile?.id ?? earlier?.deidProfileId,
      };
      const instant = await instantOf(tx, request, label);
      const created = await tx.run.create({
        data: { kind: 'export', projectId, ownerId: caller.id, ...settings, ...instant },
      });
      await publish(tx, 'export.requested', { run_id: created.id });
      return created;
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
    const rows = await this.runs.items<ExportItemRow>(await this.owned(caller, runId), query);
    return BY_SERIAL.page(rows, query, (row) => ({
      ...toRunItem(row),
      version: row.version,
      sha256: row.hash,
      extra: row.extra,
    }));
  }

  owned(caller: Caller, id: string): Promise<ProjectRun> {
    return this.runs.owned(caller, 'export data', 'export', id);
  }

  private async requireDeletable({ location }: StorageRow, prefix?: string): Promise<void> {
    const sources = await this.db.$queryRaw<{ url: string; prefix: string }[]>`
      SELECT DISTINCT location AS url, coalesce(options->>'prefix', '') AS prefix
      FROM run JOIN storage ON storage.id = "storageId" WHERE run.kind = 'import' AND NOT "dryRun"`;
    try {
      requireDeletablePlace({ url: location, prefix }, sources);
    } catch (error) {
      throw error instanceof DeletionRefused ? badRequest(error.message) : error;
    }
  }

  private async describe(run: RunRow): Promise<Export> {
    const { id: runId, snapshotId, deidProfileId } = run;
    const options = run.options as ExportOptions;
    return {
      ...(await this.runs.summarise(run)),
      options,
      snapshot_id: snapshotId,
      snapshot_altered:
        snapshotId !== null &&
        (await this.db.snapshot.count({ where: { id: snapshotId, alteredAt: { not: null } } })) > 0,
      deid_profile: deidProfileId
        ? await this.db.deidProfile.findUnique({ where: { id: deidProfileId }, select: { name: true } })
        : null,
      deleted: options.delete_extra ? await this.db.exportItem.count({ where: { runId, extra: true } }) : 0,
    };
  }
}

/** A PACS takes instances one by one, so every zip is opened. */
function rulesForPacs({
  rules,
  storage_id,
  prefix,
  delete_extra,
  overwrite,
}: ExportOptions): ExportOptions['rules'] {
  if (storage_id || prefix || delete_extra || overwrite !== 'auto' || rules.some(({ metadata }) => metadata))
    throw badRequest(
      'An export to a PACS takes no storage, --prefix, --overwrite, --delete-extra or --metadata.',
    );
  return rules.map((rule) => ({ ...rule, unzip: true }));
}

/** A dry run reads the project's clock as a snapshot would, but leaves none behind. */
async function instantOf(
  tx: Queries,
  { project_id: projectId, snapshot_id: id, dry_run }: NewExport,
  label: string,
): Promise<{ tick: number; snapshotId?: string }> {
  if (dry_run && !id) return { tick: await tickToPin(tx, projectId) };
  const snapshot = await (id
    ? tx.snapshot.findFirst({ where: { id, projectId, ...LIVE } })
    : takeSnapshot(tx, projectId, label));
  if (!snapshot) throw notFound(`This project has no snapshot with id ${id}.`);
  return { tick: snapshot.tick, snapshotId: snapshot.id };
}
