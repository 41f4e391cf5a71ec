import {
  badRequest,
  notFound,
  type ItemStatus,
  type Page,
  type ProjectQuery,
  type Run,
  type RunItem,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { abandonExport, type ExportItemRow } from '@larmor/exports';
import { findContainer, type ContainerRow } from '@larmor/hierarchy';
import { abandonImport } from '@larmor/imports';
import { isImportOfJob } from '@larmor/jobs';
import { PatternError } from '@larmor/patterns';
import {
  countOutcomes,
  countWarnings,
  findRun,
  getRun,
  listRuns,
  lockRun,
  MOST_WARNINGS,
  type RunRow,
} from '@larmor/runs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, ownsInPerson, requirePermission, type Permission } from '../access/permissions';

type Kind = 'import' | 'export';
export type ProjectRun = RunRow & { project: ContainerRow };

/** What imports and exports have in common. */
@Injectable()
export class RunService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  /** Any member of the project may see a run's progress. */
  async visible(caller: Caller, kind: Kind, id: string): Promise<ProjectRun> {
    const run = await findRun(this.db, id);
    const project = run?.kind === kind && (await findContainer(this.db, run.projectId));
    if (!project || !may(caller, 'read data', project)) throw notFound(`There is no ${kind} with id ${id}.`);
    return { ...run, project };
  }

  /** Only its owner and the project's admins may steer a run or read its report, which holds source paths. */
  async owned(caller: Caller, permission: Permission, kind: Kind, id: string): Promise<ProjectRun> {
    const run = await this.visible(caller, kind, id);
    requirePermission(caller, permission, run.project);
    if (!(await this.isOwn(caller, run)))
      requirePermission(caller, "see other people's runs in detail", run.project);
    return run;
  }

  private async isOwn(caller: Caller, run: RunRow): Promise<boolean> {
    if (run.kind === 'export') return run.ownerId === caller.id;
    return caller.job ? isImportOfJob(this.db, caller.job.id, run.id) : ownsInPerson(caller, run);
  }

  async list<T>(
    caller: Caller,
    kind: Kind,
    query: ProjectQuery,
    describe: (run: RunRow) => Promise<T>,
  ): Promise<Page<T>> {
    const page = await listRuns(this.db, kind, await this.access.projectIds(caller, query.project), query);
    const items: T[] = [];
    for (const run of page.items) items.push(await describe(run));
    return { ...page, items };
  }

  async cancel({ id, kind }: RunRow): Promise<RunRow> {
    const abandon = kind === 'import' ? abandonImport : abandonExport;
    await this.db.inTransaction(async (tx) => abandon(tx, await lockRun(tx, id), 'cancelled'));
    return getRun(this.db, id);
  }

  /** Every change to the items is counted, so the counts always add up. */
  async summarise(run: RunRow): Promise<Run> {
    const groups = await countOutcomes(this.db, [run.id]);
    const warnings = run.finishedAt ? await countWarnings(this.db, run.id, MOST_WARNINGS) : [];
    const sum = (measure: 'count' | 'bytes', status?: ItemStatus): number =>
      groups.reduce((total, group) => total + (!status || group.status === status ? group[measure] : 0), 0);
    const count = (status?: ItemStatus): number => sum('count', status);

    return {
      id: run.id,
      project_id: run.projectId,
      label: run.label,
      description: run.description,
      status: run.error ? 'failed' : run.status,
      error: run.error,
      counts: {
        total: count(),
        pending: count('pending'),
        done: count('done'),
        skipped: count('skipped'),
        held: count('held'),
        failed: count('failed'),
      },
      bytes: { total: sum('bytes'), pending: sum('bytes', 'pending'), done: sum('bytes', 'done') },
      reasons: groups.flatMap(({ status, code, count }) => (code ? { status, code, count } : [])),
      warnings: [...run.warnings.map((message) => ({ message, count: null })), ...warnings],
      created: run.createdAt.toISOString(),
      finished: run.finishedAt?.toISOString() ?? null,
    };
  }
}

/** Rules are compiled here only to be checked, so that a wrong one is refused before anything runs. */
export function requireUsable(compile: () => unknown): void {
  try {
    compile();
  } catch (error) {
    throw error instanceof PatternError ? badRequest(error.message) : error;
  }
}

export function generatedLabel(kind: 'Import' | 'Export'): string {
  return `${kind} ${new Date().toISOString().slice(0, 19)}Z`;
}

export function toRunItem({
  id,
  path,
  size,
  modifiedAt,
  status,
  code,
  reason,
  warnings,
  fileId,
}: ExportItemRow): RunItem {
  return {
    id: Number(id),
    path,
    size: Number(size),
    modified: modifiedAt.toISOString(),
    status,
    code,
    reason,
    warnings,
    file_id: fileId,
  };
}
