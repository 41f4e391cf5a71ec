import {
  conflict,
  notFound,
  type Job,
  type JobLog,
  type JobQuery,
  type Page,
  type Provenance,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  cancelJobs,
  describeJobs,
  findJob,
  listJobIds,
  readJobLog,
  retryJobs,
  traceProvenance,
  type JobRow,
} from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson, type Permission } from '../access/permissions';

@Injectable()
export class JobService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async list(caller: Caller, query: JobQuery): Promise<Page<Job>> {
    const filter = {
      projectIds: await this.access.projectIds(caller),
      batchId: query.batch,
      ruleId: query.rule,
      state: query.state,
      container: query.container
        ? await this.access.container(caller, 'read data', query.container)
        : undefined,
      fileId: query.file && (await this.access.file(caller, 'read data', query.file)).id,
    };
    const page = await listJobIds(this.db, filter, query);
    return { ...page, items: await describeJobs(this.db, page.items) };
  }

  async get(caller: Caller, id: string): Promise<Job> {
    await this.find(caller, 'read data', id);
    const [job] = await describeJobs(this.db, [id]);
    if (!job) throw missing(id);
    return job;
  }

  async readLog(caller: Caller, id: string, cursor?: string): Promise<JobLog> {
    return readJobLog(this.db, await this.find(caller, 'read data', id), cursor);
  }

  async provenance(caller: Caller, fileId: string, version?: number): Promise<Provenance> {
    return traceProvenance(this.db, await this.access.file(caller, 'read data', fileId), version);
  }

  async cancel(caller: Caller, id: string): Promise<Job> {
    await this.find(caller, 'run gears', id);
    requirePerson(caller, 'stop jobs');
    await cancelJobs(this.db, { ids: [id] }, `${caller.name} cancelled it.`);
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
    return this.access.inProject(caller, permission, await findJob(this.db, id), missing(id));
  }
}

function missing(id: string): Error {
  return notFound(`There is no job with id ${id}.`);
}
