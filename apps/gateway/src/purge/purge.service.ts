import { badRequest, notFound, Problem, type Purge } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { everyProjectLabelled, everySubjectNamed } from '@larmor/hierarchy';
import {
  findRuns,
  purgeOutcome,
  requestPurge,
  type PurgeOptions,
  type PurgeResult,
  type RunRow,
} from '@larmor/runs';
import { idInSegment, parseSitePath } from '@larmor/text';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Caller } from '../access/caller';
import { may, requirePermission } from '../access/permissions';
import { administeredBy, WithdrawalService } from './withdrawal.service';

/** Records a purge for the hierarchy service to do, and answers with its result. */
@Injectable()
export class PurgeService implements OnModuleDestroy {
  private isStopping = false;

  constructor(
    private readonly db: Database,
    private readonly withdrawals: WithdrawalService,
  ) {}

  /** The server cannot close while a request waits. */
  onModuleDestroy(): void {
    this.isStopping = true;
  }

  async purge(caller: Caller, path: string, dryRun: boolean, withdraws: boolean): Promise<Purge> {
    const options = await this.resolve(caller, path);
    if (withdraws && !options.subjectIds) throw badRequest('Only a subject can be withdrawn. Give its path.');
    if (withdraws) options.withdrawal = { administers: administeredBy(caller) };
    const run = await this.db.inTransaction((tx) =>
      requestPurge(tx, options, { ownerId: caller.id, dryRun }),
    );
    const result = await this.resultOf(run);
    const files = new Map(result.exports.map(({ id, files }) => [id, files]));
    return {
      dry_run: dryRun,
      containers: result.containers,
      bytes: result.bytes,
      altered_snapshots: result.altered_snapshots,
      files: result.files,
      exports: (await findRuns(this.db, [...files.keys()])).map(({ id, label, createdAt, storageId }) => ({
        id,
        label,
        files: files.get(id) ?? 0,
        created: createdAt.toISOString(),
        storage_id: storageId,
      })),
      datasets: result.datasets,
      pull_requests: result.pull_requests,
      // They would tell a project's admin that a patient has been scanned for someone else.
      held_transfers: caller.siteAdmin || !options.subjectIds ? result.held_transfers : null,
      withdrawal: result.withdrawal ? await this.withdrawals.describe(caller, result.withdrawal) : null,
    };
  }

  /** What has been deleted still counts here, so a path names every project and subject that ever had its labels. */
  private async resolve(caller: Caller, path: string): Promise<PurgeOptions> {
    const [group, project, subject, ...deeper] = parseSitePath(path);
    if (!group || !project || deeper.length > 0)
      throw badRequest(
        'Give a subject, or a project. To purge anything else, delete it and then purge its project.',
      );
    const candidates = await everyProjectLabelled(this.db, group, project);
    const projects = candidates.filter((each) => may(caller, 'read data', each));
    if (projects.length === 0) throw notFound(`There is no project "${project}" in the group "${group}".`);
    for (const each of projects) requirePermission(caller, 'purge data', each);
    const projectIds = projects.map(({ id }) => id);
    if (!subject) return { projectIds };
    const id = idInSegment(subject);
    const subjects = await everySubjectNamed(this.db, projectIds, id ? { id } : { label: subject });
    if (subjects.length === 0)
      throw notFound(`There is no subject "${subject}" in that project, deleted or not.`);
    return { projectIds, subjectIds: subjects.map(({ id }) => id) };
  }

  /** It waits even for a client that has gone, so that the audit log gets the outcome. */
  private async resultOf({ id, dryRun }: RunRow): Promise<PurgeResult> {
    for (const started = Date.now(); ; await sleep(Math.min(500, 10 + (Date.now() - started) / 20))) {
      const { result, error } = await purgeOutcome(this.db, id);
      if (result) return result;
      if (error) throw new Problem(503, `Nothing has been erased. ${error}`);
      if (this.isStopping)
        throw new Problem(
          503,
          dryRun
            ? 'The site is stopping. Try again.'
            : 'The site is stopping. The purge is recorded, and the site will finish it without being asked again.',
        );
    }
  }
}
