import type { Job, JobLog, JobWork, Page, Provenance } from '@larmor/contracts';
import { Controller, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { BlobSender, sendAttachment } from '../http/blob.sender';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { bodyOf } from '../http/request-body';
import { JobService } from './job.service';
import { PodService } from './pod.service';

@Controller()
export class JobController {
  constructor(
    private readonly jobs: JobService,
    private readonly pods: PodService,
    private readonly sender: BlobSender,
  ) {}

  @Endpoint('listJobs')
  listJobs(@Input() { caller, query }: Call<'listJobs'>): Promise<Page<Job>> {
    return this.jobs.list(caller, query);
  }

  @Endpoint('getJob')
  getJob(@Input() { caller, params }: Call<'getJob'>): Promise<Job> {
    return this.jobs.get(caller, params.id);
  }

  @Endpoint('getJobLog')
  getJobLog(@Input() { caller, params, query }: Call<'getJobLog'>): Promise<JobLog> {
    return this.jobs.readLog(caller, params.id, query.cursor);
  }

  @Endpoint('cancelJob')
  cancelJob(@Input() { caller, params }: Call<'cancelJob'>): Promise<Job> {
    return this.jobs.cancel(caller, params.id);
  }

  @Endpoint('retryJob')
  retryJob(@Input() { caller, params }: Call<'retryJob'>): Promise<Job> {
    return this.jobs.retry(caller, params.id);
  }

  @Endpoint('getProvenance')
  getProvenance(@Input() { caller, params, query }: Call<'getProvenance'>): Promise<Provenance> {
    return this.jobs.provenance(caller, params.id, query.version);
  }

  @Endpoint('getJobWork')
  getJobWork(@Input() { caller, params }: Call<'getJobWork'>): Promise<JobWork> {
    return this.pods.work(caller, params.id);
  }

  @Endpoint('downloadJobFolder')
  async downloadJobFolder(
    @Input() { caller, params }: Call<'downloadJobFolder'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendAttachment(
      reply,
      'gear.tar',
      'application/octet-stream',
      await this.pods.folder(caller, params.id),
    );
  }

  @Endpoint('downloadJobInput')
  async downloadJobInput(
    @Input() { caller, params }: Call<'downloadJobInput'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.sender.send(reply, await this.pods.input(caller, params.id, params.input));
  }

  @Endpoint('uploadJobOutput')
  uploadJobOutput(
    @Input() { caller, params, query }: Call<'uploadJobOutput'>,
    @Req() request: FastifyRequest,
  ): Promise<void> {
    return this.pods.storeOutput(caller, params.id, query.name, bodyOf(request));
  }

  @Endpoint('reportJobWarnings')
  reportJobWarnings(@Input() { caller, params, body }: Call<'reportJobWarnings'>): Promise<void> {
    return this.pods.warn(caller, params.id, body.warnings);
  }
}
