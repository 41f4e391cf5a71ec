import { SiteSecret } from '@larmor/config';
import {
  notFound,
  type DeidProfile,
  type NewDeidProfile,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { Database, lockName } from '@larmor/db';
import { loadProfile, redactSecrets } from '@larmor/deid';
import type { ContainerRow } from '@larmor/hierarchy';
import { profileInForce, type DeidProfileRow } from '@larmor/profiles';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, requireSiteAdmin } from '../access/permissions';
import { BY_VERSION, within } from '../http/paging';
import { profileRow } from './profile-row';

const SITE = 'site';
const VERSIONED = { version: { gt: 0 } };

@Injectable()
export class ProfileService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  /** Setting what is already in force makes no new version. */
  async set(caller: Caller, scope: string, { text, lookup_table }: NewDeidProfile): Promise<DeidProfile> {
    const container = await this.managed(caller, scope);
    const containerId = container?.id ?? null;
    const values = profileRow({ text, lookup_table }, this.secret);
    const row = await this.db.inTransaction(async (tx) => {
      await lockName(tx, `profile of ${containerId}`);
      const last = await tx.deidProfile.findFirst({
        where: { containerId, ...VERSIONED },
        orderBy: { version: 'desc' },
      });
      if (last && !last.retiredAt && this.holds(last, text, lookup_table)) return last;
      await tx.deidProfile.updateMany({
        where: { containerId, retiredAt: null },
        data: { retiredAt: new Date() },
      });
      return tx.deidProfile.create({ data: { ...values, containerId, version: (last?.version ?? 0) + 1 } });
    });
    return this.describe(caller, row, container);
  }

  async inForce(caller: Caller, scope: string): Promise<{ profile: DeidProfile | null }> {
    const container =
      scope === SITE
        ? await this.managed(caller, scope)
        : await this.access.groupOrProject(caller, 'read data', scope);
    const row = await profileInForce(this.db, container);
    if (!row) return { profile: null };
    const owner = row.containerId
      ? await this.db.container.findUnique({ where: { id: row.containerId } })
      : null;
    return { profile: this.describe(caller, row, owner) };
  }

  async unset(caller: Caller, scope: string): Promise<void> {
    const containerId = (await this.managed(caller, scope))?.id ?? null;
    const { count } = await this.db.deidProfile.updateMany({
      where: { containerId, retiredAt: null },
      data: { retiredAt: new Date() },
    });
    if (count === 0) throw notFound('No profile is set here. An inherited one is unset where it was set.');
  }

  async listVersions(caller: Caller, scope: string, query: PageQuery): Promise<Page<DeidProfile>> {
    const container = await this.managed(caller, scope);
    const rows = await this.db.deidProfile.findMany(
      within(BY_VERSION.slice(query), { containerId: container?.id ?? null, ...VERSIONED }),
    );
    return BY_VERSION.page(rows, query, (row) => this.describe(caller, row, container));
  }

  /** The group or project whose profile the caller may manage; null for the site. */
  private async managed(caller: Caller, scope: string): Promise<ContainerRow | null> {
    if (scope !== SITE) return this.access.groupOrProject(caller, 'manage profiles', scope);
    requireSiteAdmin(caller, "manage the site's profile");
    return null;
  }

  private holds(row: DeidProfileRow, text: string, lookupTable?: string): boolean {
    return (
      this.secret.decrypt(row.text) === text &&
      (row.lookupTable ? this.secret.decrypt(row.lookupTable) : undefined) === lookupTable
    );
  }

  private describe(caller: Caller, row: DeidProfileRow, owner: ContainerRow | null): DeidProfile {
    const text = this.secret.decrypt(row.text);
    const seesSalt = owner ? may(caller, 'manage profiles', owner) : caller.siteAdmin;
    return {
      id: row.id,
      scope: owner ? (owner.projectId ? 'project' : 'group') : SITE,
      scope_id: row.containerId,
      version: row.version,
      name: row.name,
      text: seesSalt ? text : redactSecrets(text),
      has_lookup_table: Boolean(row.lookupTable),
      warnings: loadProfile(text).warnings,
      created: row.createdAt.toISOString(),
    };
  }
}
