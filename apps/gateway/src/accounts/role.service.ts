import { grantRole, listRoles, revokeRole } from '@larmor/accounts';
import type { Grant, Page, PageQuery, Role } from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { AccountService } from './account.service';

@Injectable()
export class RoleService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
    private readonly accounts: AccountService,
  ) {}

  async list(caller: Caller, containerId: string, query: PageQuery): Promise<Page<Grant>> {
    await this.access.groupOrProject(caller, 'manage roles', containerId);
    return mapPage(await listRoles(this.db, containerId, query), ({ name, role }) => ({ user: name, role }));
  }

  async grant(caller: Caller, containerId: string, user: string, role: Role): Promise<Grant> {
    await this.access.groupOrProject(caller, 'manage roles', containerId);
    const { id: userId, name } = await this.accounts.named(user);
    await grantRole(this.db, userId, containerId, role);
    return { user: name, role };
  }

  async revoke(caller: Caller, containerId: string, user: string): Promise<void> {
    await this.access.groupOrProject(caller, 'manage roles', containerId);
    await revokeRole(this.db, (await this.accounts.named(user)).id, containerId);
  }
}
