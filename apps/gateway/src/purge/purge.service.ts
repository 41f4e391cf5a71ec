import { publish } from '@larmor/bus';
import { SiteSecret } from '@larmor/config';
import { badRequest, idInSegment, notFound, parseSitePath, type Purge } from '@larmor/contracts';
import { purgeVersions, requestTask } from '@larmor/datasets';
import { Database, type Queries } from '@larmor/db';
import { eraseDeleted, eraseSubjects, type ContainerRow } from '@larmor/hierarchy';
import { unfinishedRuns } from '@larmor/runs';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { may, requirePermission } from '../access/permissions';
import { PacsWithdrawalService } from './pacs-withdrawal.service';
import { scrubReports, withdrawFromRuns } from './run-withdrawal';

class DryRunEnded extends Error {
  constructor(readonly purge: Purge) {
    super('A dry run is rolled back.');
  }
}

@Injectable()
export class PurgeService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly pacs: PacsWithdrawalService,
  ) {}

  async purge(caller: Caller, path: string, dryRun: boolean): Promise<Purge> {
    const { projectIds, subjects } = await this.resolve(caller, path);
    const traces = subjects && (await this.pacs.find(subjects));
    const work = async (tx: Queries): Promise<Purge> => {
      const held = traces ? await this.pacs.withdraw(tx, traces) : [];
      if (subjects) await withdrawFromRuns(tx, projectIds, subjects);
      const datasets = await purgeVersions(
        tx,
        projectIds,
        subjects?.map(({ id }) => id),
      );
      const { fileIds, ...erased } = await (subjects
        ? eraseSubjects(tx, projectIds, subjects)
        : eraseDeleted(tx, projectIds, await unfinishedRuns(tx, projectIds)));
      const result = {
        dry_run: dryRun,
        ...erased,
        files: fileIds.length,
        exports: await scrubReports(tx, projectIds, fileIds),
        datasets,
        pull_requests: traces?.requests.length ?? 0,
        // They would tell a project's admin that a patient has been scanned for someone else.
        held_transfers: caller.siteAdmin || !subjects ? held : null,
      };
      if (dryRun) throw new DryRunEnded(result);
      for (const projectId of new Set(datasets.map(({ project_id }) => project_id)))
        await requestTask(tx, this.secret, { kind: 'delete' }, { projectId, ownerId: caller.id });
      await publish(tx, 'maintenance.due', {});
      return result;
    };
    return this.db
      .inTransaction(work)
      .catch((error) => (error instanceof DryRunEnded ? error.purge : Promise.reject(error)));
  }

  /** What has been deleted still counts here, so a path names every project and subject that ever had its labels. */
  private async resolve(
    caller: Caller,
    path: string,
  ): Promise<{ projectIds: string[]; subjects?: ContainerRow[] }> {
    const [group, project, subject, ...deeper] = parseSitePath(path);
    if (!group || !project || deeper.length > 0)
      throw badRequest(
        'Give a subject, or a project. To purge anything else, delete it and then purge its project.',
      );
    const groups = await this.db.container.findMany({ where: { level: 'group', label: group } });
    const candidates = await this.db.container.findMany({
      where: { parentId: { in: groups.map(({ id }) => id) }, label: project },
    });
    const projects = candidates.filter((each) => may(caller, 'read data', each));
    if (projects.length === 0) throw notFound(`There is no project "${project}" in the group "${group}".`);
    for (const each of projects) requirePermission(caller, 'purge data', each);
    const projectIds = projects.map(({ id }) => id);
    const named = idInSegment(subject ?? '') ? { id: idInSegment(subject ?? '') } : { label: subject };
    const subjects = subject
      ? await this.db.container.findMany({
          where: { parentId: { in: projectIds }, level: 'subject', ...named },
        })
      : undefined;
    if (subjects?.length === 0)
      throw notFound(`There is no subject "${subject}" in that project, deleted or not.`);
    return { projectIds, subjects };
  }
}
