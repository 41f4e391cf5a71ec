import {
  notFound,
  type Page,
  type PageQuery,
  type PurgeWithdrawal,
  type Withdrawal,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { findContainers, lineagesOf, toPlace, type ContainerRow } from '@larmor/hierarchy';
import type { WithdrawalResult } from '@larmor/runs';
import { idSegment } from '@larmor/text';
import { findWithdrawal, liftWithdrawal, listWithdrawals, SITE_SCOPE } from '@larmor/withdrawals';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, requirePermission, requireSiteAdmin } from '../access/permissions';

type Lineages = Map<string, ContainerRow[]>;

/** Where a withdrawal may erase copies and change lookup tables. */
export function administeredBy(caller: Caller): string[] {
  if (caller.siteAdmin) return [SITE_SCOPE];
  return caller.grants.flatMap(({ containerId: id, groupId }) => {
    const place =
      id === groupId
        ? ({ level: 'group', projectId: null } as const)
        : ({ level: 'project', projectId: id } as const);
    return may(caller, 'purge data', { ...place, id, groupId }) ? id : [];
  });
}

@Injectable()
export class WithdrawalService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async list(caller: Caller, projectId: string, query: PageQuery): Promise<Page<Withdrawal>> {
    const page = await listWithdrawals(
      this.db,
      await this.access.project(caller, 'purge data', projectId),
      query,
    );
    const lineages = await lineagesOf(this.db, containersAmong(page.items.flatMap(({ scopes }) => scopes)));
    return mapPage(page, ({ id, projectId: project_id, ownerId, scopes, createdAt }) => ({
      id,
      project_id,
      user_id: ownerId,
      scopes: scopes.map((scope) => pathOf(lineages, scope)),
      created: createdAt.toISOString(),
    }));
  }

  /** It takes an admin of every place that it applies to. */
  async lift(caller: Caller, id: string): Promise<void> {
    const { scopes = [] } = (await findWithdrawal(this.db, id)) ?? {};
    const places = await findContainers(this.db, containersAmong(scopes));
    if (!places.some((place) => may(caller, 'read data', place)))
      throw notFound('The withdrawal does not exist.');
    for (const place of places) requirePermission(caller, 'purge data', place);
    if (scopes.includes(SITE_SCOPE)) requireSiteAdmin(caller, 'lift a withdrawal from the whole site');
    await liftWithdrawal(this.db, id);
  }

  /** Of a project that the caller cannot read, it gives only the name, and only if that may have the patient. */
  async describe(
    caller: Caller,
    { copies, scopes, tables_left, ...rest }: WithdrawalResult,
  ): Promise<PurgeWithdrawal> {
    const ids = [...scopes, ...tables_left, ...copies.flatMap(({ id, project_id }) => [id, project_id])];
    const lineages = await lineagesOf(this.db, containersAmong(ids));
    for (const scope of containersAmong(scopes)) caller.touched.add(scope);
    return {
      ...rest,
      scopes: scopes.map((scope) => pathOf(lineages, scope)),
      tables_left: tables_left.map((scope) => pathOf(lineages, scope)),
      copies: copies.flatMap(({ id, project_id, outcome }) => {
        const project = pathOf(lineages, project_id);
        if (!may(caller, 'read data', lineages.get(project_id)!.at(-1)!))
          return outcome === 'differs' ? [] : { path: project, outcome };
        return { path: lineages.has(id) ? pathOf(lineages, id) : `${project}/${idSegment(id)}`, outcome };
      }),
    };
  }
}

function containersAmong(scopes: string[]): string[] {
  return scopes.filter((scope) => scope !== SITE_SCOPE);
}

function pathOf(lineages: Lineages, id: string): string {
  return id === SITE_SCOPE ? 'the site' : toPlace(lineages.get(id) ?? []).path;
}
