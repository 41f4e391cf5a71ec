// What a job's pod may do with its transfer credential, in place of reaching the database and the store.
import { SiteSecret } from '@larmor/config';
import { notFound, type JobWork } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { imageOf } from '@larmor/gears';
import {
  findRunnableJob,
  recordJobWarnings,
  stageOutput,
  workOf,
  type RunnableJob,
  type Work,
} from '@larmor/jobs';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import type { Download } from '../http/blob.sender';

@Injectable()
export class PodService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly secret: SiteSecret,
  ) {}

  async work(caller: Caller, id: string): Promise<JobWork> {
    const job = await this.ownJob(caller, id);
    const { manifest, config, inputs } = await this.workOf(job);
    return {
      manifest,
      config,
      has_folder: !imageOf(manifest),
      inputs: inputs.map(({ input, name, hash }) => ({ input, name, hash })),
    };
  }

  async folder(caller: Caller, id: string): Promise<AsyncIterable<Buffer>> {
    const { blobKey } = (await this.ownJob(caller, id)).gear;
    if (!blobKey) throw notFound('The gear has no folder.');
    return this.blobs.stream(blobKey);
  }

  async input(caller: Caller, id: string, name: string): Promise<Download> {
    const file = (await this.workOf(await this.ownJob(caller, id))).inputs.find(
      ({ input }) => input === name,
    );
    if (!file) throw notFound(`The job has no input "${name}".`);
    return file;
  }

  async storeOutput(caller: Caller, id: string, name: string, content: AsyncIterable<Buffer>): Promise<void> {
    await this.ownJob(caller, id);
    await stageOutput(this.db, this.blobs, id, name, content);
  }

  async warn(caller: Caller, id: string, warnings: string[]): Promise<void> {
    await this.ownJob(caller, id);
    await recordJobWarnings(this.db, id, warnings);
  }

  private workOf(job: RunnableJob): Promise<Work> {
    return workOf(this.db, job, { secret: this.secret, url: job.siteUrl ?? '' });
  }

  private async ownJob({ job: own }: Caller, id: string): Promise<RunnableJob> {
    const job = own?.purpose === 'transfer' && own.id === id && (await findRunnableJob(this.db, id));
    if (!job) throw notFound(`This is only for the pod of a running job, with that job's credential.`);
    return job;
  }
}
