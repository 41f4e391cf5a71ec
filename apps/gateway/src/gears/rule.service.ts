import { notFound, type GearRule, type NewGearRule, type Page, type ProjectQuery } from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { createRule, deleteRule, findLiveRule, listRules, setRuleEnabled, toRule } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';

@Injectable()
export class RuleService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async create(caller: Caller, request: NewGearRule): Promise<GearRule> {
    await this.access.project(caller, 'manage gear rules', request.project_id);
    return toRule(await createRule(this.db, caller.id, request));
  }

  async list(caller: Caller, query: ProjectQuery): Promise<Page<GearRule>> {
    const projectIds = await this.access.projectIds(caller, query.project);
    return mapPage(await listRules(this.db, projectIds, query), toRule);
  }

  async enable(caller: Caller, id: string, enabled: boolean): Promise<GearRule> {
    await this.requireManageable(caller, id);
    return toRule(await setRuleEnabled(this.db, id, enabled, caller.id));
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.requireManageable(caller, id);
    await deleteRule(this.db, id);
  }

  private async requireManageable(caller: Caller, id: string): Promise<void> {
    const missing = notFound(`There is no gear rule with id ${id}.`);
    await this.access.inProject(caller, 'manage gear rules', await findLiveRule(this.db, id), missing);
  }
}
