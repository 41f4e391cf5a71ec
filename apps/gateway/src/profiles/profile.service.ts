import { SiteSecret } from '@larmor/config';
import {
  notFound,
  type DeidProfile,
  type NewDeidProfile,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { loadProfile, redactSecrets } from '@larmor/deid';
import { findContainer, type ContainerRow } from '@larmor/hierarchy';
import {
  checkGivenProfile,
  listProfileVersions,
  lockProfiles,
  profileInForce,
  retireProfile,
  setProfile,
  type DeidProfileRow,
} from '@larmor/profiles';
import { withoutWithdrawn } from '@larmor/withdrawals';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, requireSiteAdmin } from '../access/permissions';

const SITE = 'site';

@Injectable()
export class ProfileService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  async set(caller: Caller, scope: string, given: NewDeidProfile): Promise<DeidProfile> {
    const container = await this.managed(caller, scope);
    const checked = await checkGivenProfile(given, this.secret);
    const containerId = container?.id ?? null;
    return this.db.inTransaction(async (tx) => {
      await lockProfiles(tx, containerId);
      const kept = await withoutWithdrawn(tx, this.secret, containerId, checked);
      const row = await setProfile(tx, this.secret, containerId, kept);
      return { ...this.describe(caller, row, container), lookup_table: kept.reading };
    });
  }

  async inForce(caller: Caller, scope: string): Promise<{ profile: DeidProfile | null }> {
    const container =
      scope === SITE
        ? await this.managed(caller, scope)
        : await this.access.groupOrProject(caller, 'read data', scope);
    const row = await profileInForce(this.db, container);
    if (!row) return { profile: null };
    const owner = row.containerId ? await findContainer(this.db, row.containerId) : null;
    return { profile: this.describe(caller, row, owner ?? null) };
  }

  async unset(caller: Caller, scope: string): Promise<void> {
    const containerId = (await this.managed(caller, scope))?.id ?? null;
    if (!(await retireProfile(this.db, containerId)))
      throw notFound('No profile is set here. An inherited one is unset where it was set.');
  }

  async listVersions(caller: Caller, scope: string, query: PageQuery): Promise<Page<DeidProfile>> {
    const container = await this.managed(caller, scope);
    const versions = await listProfileVersions(this.db, container?.id ?? null, query);
    return mapPage(versions, (row) => this.describe(caller, row, container));
  }

  /** The group or project whose profile the caller may manage; null for the site. */
  private async managed(caller: Caller, scope: string): Promise<ContainerRow | null> {
    if (scope !== SITE) return this.access.groupOrProject(caller, 'manage profiles', scope);
    requireSiteAdmin(caller, "manage the site's profile");
    return null;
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
