// Tries rules and profiles on sample files. The samples may be identifiable, so they stay in memory.
import { SiteConfig } from '@larmor/config';
import {
  badRequest,
  type ImportTrial,
  type ProfileCheck,
  type ProfileTrial,
  type RulePreview,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { KnownPeople } from '@larmor/imports';
import { ImportRules, isSameAnswer, type Answers } from '@larmor/intake';
import { profileInForce } from '@larmor/profiles';
import { ThreadPool } from '@larmor/threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requireSiteAdmin } from '../access/permissions';
import { requireUsable } from '../runs/run.service';
import { StorageService } from '../storages/storage.service';
import type { TrialResult, TrialTask } from './trial.worker';
import type { TriedImport } from './try-import';

@Injectable()
export class TrialService implements OnModuleDestroy {
  /** Started when first needed, since most gateways seldom need it. */
  private pool?: ThreadPool<TrialTask, TrialResult>;

  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
    private readonly access: AccessService,
    private readonly storages: StorageService,
  ) {}

  async importRules(caller: Caller, projectId: string, trial: ImportTrial): Promise<RulePreview> {
    const project = await this.access.project(caller, 'import data', projectId);
    requireUsable(() => new ImportRules(trial.rules));
    const storage = await this.storages.usableBy(project, 'read', trial);
    const place = storage && { url: storage.url, prefix: trial.prefix };
    const profile = await profileInForce(this.db, project);
    const task = {
      kind: 'import',
      rules: trial.rules,
      files: trial.files,
      place,
      profile,
      projectId,
    } as const;
    // As in an import, it is tried again if anyone was wrongly taken for the first with their ID.
    for (const answers: Answers = {}; ;) {
      const { sightings, ...preview } = (await this.run({ ...task, answers })) as TriedImport;
      const people = await KnownPeople.read(
        this.db,
        projectId,
        sightings.map(({ patient }) => patient),
      );
      const news = Object.entries(people.answer(sightings)).filter(
        ([id, answer]) => !answers[id] && !isSameAnswer(answer, {}),
      );
      if (news.length === 0) return preview;
      Object.assign(answers, Object.fromEntries(news));
    }
  }

  async profile(caller: Caller, scope: string, trial: ProfileTrial): Promise<ProfileCheck> {
    if (scope === 'site') requireSiteAdmin(caller, "manage the site's profile");
    else await this.access.groupOrProject(caller, 'manage profiles', scope);
    return (await this.run({ kind: 'profile', ...trial })) as ProfileCheck;
  }

  async onModuleDestroy(): Promise<void> {
    await this.pool?.destroy();
  }

  private async run(task: TrialTask): Promise<TriedImport | ProfileCheck> {
    const result = await (this.pool ??= new ThreadPool('trial', this.config)).run(task);
    if ('refusal' in result) throw badRequest(result.refusal);
    return result;
  }
}
