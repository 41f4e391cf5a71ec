import {
  badRequest,
  notFound,
  type ItemQuery,
  type ItemStatus,
  type Page,
  type ProjectQuery,
  type Run,
  type RunItem,
} from '@larmor/contracts';
import { Database, Prisma } from '@larmor/db';
import { abandonExport, type ExportItemRow } from '@larmor/exports';
import type { ContainerRow } from '@larmor/hierarchy';
import { abandonImport, type ImportItemRow } from '@larmor/imports';
import { PatternError } from '@larmor/patterns';
import { lockRun, type RunRow } from '@larmor/runs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, ownsInPerson, requirePermission, type Permission } from '../access/permissions';
import { BY_SERIAL, NEWEST_FIRST, within } from '../http/paging';

type Kind = 'import' | 'export';
export type ProjectRun = RunRow & { project: ContainerRow };

const MOST_WARNINGS = 100;

/** What imports and exports have in common. */
@Injectable()
export class RunService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  /** Any member of the project may see a run's progress. */
  async visible(caller: Caller, kind: Kind, id: string): Promise<ProjectRun> {
    const run = await this.db.run.findFirst({ where: { id, kind }, include: { project: true } });
    if (!run || !may(caller, 'read data', run.project)) throw notFound(`There is no ${kind} with id ${id}.`);
    return run;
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
    return caller.job
      ? (await this.db.jobImport.count({ where: { runId: run.id, jobId: caller.job.id } })) > 0
      : ownsInPerson(caller, run);
  }

  async list<T>(
    caller: Caller,
    kind: Kind,
    query: ProjectQuery,
    describe: (run: RunRow) => Promise<T>,
  ): Promise<Page<T>> {
    const where = {
      kind,
      dryRun: false,
      projectId: { in: await this.access.projectIds(caller, query.project) },
    };
    const page = NEWEST_FIRST.page(
      await this.db.run.findMany(within(NEWEST_FIRST.slice(query), where)),
      query,
      (run) => run,
    );
    const items: T[] = [];
    for (const run of page.items) items.push(await describe(run));
    return { ...page, items };
  }

  async cancel({ id, kind }: RunRow): Promise<RunRow> {
    const abandon = kind === 'import' ? abandonImport : abandonExport;
    await this.db.inTransaction(async (tx) => abandon(tx, await lockRun(tx, id), 'cancelled'));
    return this.db.run.findUniqueOrThrow({ where: { id } });
  }

  /** A page's worth of a run's items, and one more. In SQL, for the same reason as `hasPendingImportItems`. */
  items<Row>({ id, kind }: RunRow, query: ItemQuery): Promise<Row[]> {
    const { where, take } = BY_SERIAL.slice(query);
    const ofStatus = query.status ? Prisma.sql`AND status = ${query.status}::item_status` : Prisma.empty;
    return this.db.$queryRaw<Row[]>`
      SELECT * FROM ${Prisma.raw(`${kind}_item`)} WHERE "runId" = ${id}::uuid AND id > ${where.id?.gt ?? 0}::bigint ${ofStatus}
      ORDER BY id LIMIT ${take}`;
  }

  /** Triggers count every change to the items, so the counts always add up. */
  async summarise(run: RunRow): Promise<Run> {
    const groups = await this.db.$queryRaw<
      { status: ItemStatus; code: string | null; count: number; bytes: number }[]
    >`
      SELECT status, code, sum(count)::int AS count, sum(bytes)::float8 AS bytes FROM run_tally
      WHERE "runId" = ${run.id}::uuid AND warning IS NULL GROUP BY 1, 2 HAVING sum(count) > 0 ORDER BY 1, 2`;
    const warnings = !run.finishedAt
      ? []
      : await this.db.$queryRaw<Run['warnings']>`
          SELECT warning AS message, sum(count)::int AS count FROM run_tally
          WHERE "runId" = ${run.id}::uuid AND warning IS NOT NULL
          GROUP BY 1 HAVING sum(count) > 0 ORDER BY 2 DESC, 1 LIMIT ${MOST_WARNINGS}`;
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
}: ImportItemRow | ExportItemRow): RunItem {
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
