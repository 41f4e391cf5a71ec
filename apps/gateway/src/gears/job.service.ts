import { conflict, notFound, type Job, type JobLog, type JobQuery, type Page } from '@larmor/contracts';
import { Database, Prisma } from '@larmor/db';
import { cancelJobs, retryJobs, type JobRow } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson, type Permission } from '../access/permissions';
import { NEWEST_FIRST } from '../http/paging';
import { describeJobs } from './describe-jobs';

const LOG_PIECES = 200;

@Injectable()
export class JobService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async list(caller: Caller, query: JobQuery): Promise<Page<Job>> {
    const { where: slice, take } = NEWEST_FIRST.slice(query);
    const filters = [
      Prisma.sql`"projectId" = ANY (${await this.access.projectIds(caller)}::uuid[])`,
      slice.id && Prisma.sql`id < ${slice.id.lt}::uuid`,
      query.batch && Prisma.sql`"batchId" = ${query.batch}::uuid`,
      query.rule && Prisma.sql`"ruleId" = ${query.rule}::uuid`,
      query.state && Prisma.sql`state = ${query.state}::job_state`,
      query.container && (await this.onContainer(caller, query.container)),
      query.file && (await this.onFile(caller, query.file)),
    ].filter(Boolean);
    const rows = await this.db.$queryRaw<
      { id: string }[]
    >`SELECT id FROM job WHERE ${Prisma.join(filters, ' AND ')} ORDER BY id DESC LIMIT ${take}`;
    const { items, next_cursor } = NEWEST_FIRST.page(rows, query, ({ id }) => id);
    return { items: await describeJobs(this.db, items), next_cursor };
  }

  async get(caller: Caller, id: string): Promise<Job> {
    await this.find(caller, 'read data', id);
    const [job] = await describeJobs(this.db, [id]);
    if (!job) throw missing(id);
    return job;
  }

  async readLog(caller: Caller, id: string, cursor = '0'): Promise<JobLog> {
    // Read before the log, so that nothing can come after what is called its end. A runner may still write after a cancel.
    const { finishedAt, heartbeatAt, state } = await this.find(caller, 'read data', id);
    const pieces = await this.db.jobLog.findMany({
      where: { jobId: id, id: { gt: Number(cursor) } },
      orderBy: { id: 'asc' },
      take: LOG_PIECES,
    });
    const isWhole = finishedAt && !(state === 'cancelled' && heartbeatAt) && pieces.length < LOG_PIECES;
    return {
      text: pieces.map(({ text }) => text).join(''),
      next_cursor: isWhole ? null : String(pieces.at(-1)?.id ?? cursor),
    };
  }

  async cancel(caller: Caller, id: string): Promise<Job> {
    await this.find(caller, 'run gears', id);
    requirePerson(caller, 'stop jobs');
    await cancelJobs(this.db, { id }, `${caller.name} cancelled it.`);
    return this.get(caller, id);
  }

  async retry(caller: Caller, id: string): Promise<Job> {
    await this.find(caller, 'run gears', id);
    requirePerson(caller, 'start jobs');
    await this.db.inTransaction((tx) => retryJobs(tx, [id], { ownerId: caller.id }));
    const { nextJobId, state } = await this.find(caller, 'run gears', id);
    if (!nextJobId)
      throw conflict(`The job is ${state}. Only one that failed or was cancelled can be retried.`);
    return this.get(caller, nextJobId);
  }

  private async find(caller: Caller, permission: Permission, id: string): Promise<JobRow> {
    return this.access.inProject(
      caller,
      permission,
      await this.db.job.findUnique({ where: { id } }),
      missing(id),
    );
  }

  private async onContainer(caller: Caller, id: string): Promise<Prisma.Sql> {
    const { level } = await this.access.container(caller, 'read data', id);
    if (level === 'project') return Prisma.sql`"projectId" = ${id}::uuid`;
    if (level === 'analysis')
      return Prisma.sql`("analysisId" = ${id}::uuid OR "destinationId" = ${id}::uuid)`;
    const column = Prisma.raw(level === 'acquisition' ? 'id' : `"${level}Id"`);
    return Prisma.sql`"destinationId" IN (SELECT container.id FROM container WHERE container.${column} = ${id}::uuid)`;
  }

  private async onFile(caller: Caller, id: string): Promise<Prisma.Sql> {
    await this.access.file(caller, 'read data', id);
    return Prisma.sql`id IN (SELECT "jobId" FROM job_input WHERE "fileId" = ${id}::uuid UNION SELECT "jobId" FROM job_output WHERE "fileId" = ${id}::uuid)`;
  }
}

function missing(id: string): Error {
  return notFound(`There is no job with id ${id}.`);
}
