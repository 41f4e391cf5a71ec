import {
  addUser,
  changeUser,
  findUserNamed,
  isPassword,
  limitSignIns,
  listUsers,
  requireFirstAdminStays,
  type UserRow,
} from '@larmor/accounts';
import { SignInSettings, SiteSecret } from '@larmor/config';
import {
  conflict,
  forbidden,
  notFound,
  type Page,
  type PageQuery,
  type User,
  type UserChange,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireLastingCredential, requireSiteAdmin } from '../access/permissions';

@Injectable()
export class AccountService {
  constructor(
    private readonly db: Database,
    private readonly settings: SignInSettings,
    private readonly secret: SiteSecret,
  ) {}

  async create({ name, site_admin }: Pick<User, 'name' | 'site_admin'>): Promise<User> {
    const user = await addUser(this.db, name, site_admin);
    if (!user) throw conflict(`There is already a user named "${name}".`);
    return toUser(user);
  }

  async list(query: PageQuery): Promise<Page<User>> {
    return mapPage(await listUsers(this.db, query), toUser);
  }

  async update(caller: Caller, name: string, change: UserChange): Promise<User> {
    const { password, current_password = '', ...standing } = change;
    const user = await this.selfOrOther(caller, name, 'change another user');
    if (Object.keys(standing).length > 0) requireSiteAdmin(caller, "change a user's standing");
    requireFirstAdminStays(user, standing);
    if (password !== undefined) await this.requireMaySetPassword(caller, current_password);
    if (password && !this.settings.passwords) throw conflict('This site does not take passwords.');
    return toUser(await changeUser(this.db, user, change, caller.credential.id));
  }

  /** Whether another user exists is for a site admin to learn. */
  selfOrOther(caller: Caller, name: string | undefined, action: string): Promise<UserRow> {
    if (name && name.toLowerCase() !== caller.name) requireSiteAdmin(caller, action);
    return this.named(name ?? caller.name);
  }

  async named(name: string): Promise<UserRow> {
    const user = await findUserNamed(this.db, name);
    if (!user)
      throw notFound(`There is no user named "${name}". A site admin can add one with: larmor user add NAME`);
    return user;
  }

  private async requireMaySetPassword(caller: Caller, current: string): Promise<void> {
    requireLastingCredential(caller, 'set a password');
    const { siteAdmin, passwordHash, name } = caller;
    if (siteAdmin || !passwordHash) return;
    if (!(await limitSignIns(this.db, this.secret, { name }, () => isPassword(current, passwordHash))))
      throw forbidden('The current password is not right.');
  }
}

export function toUser({
  id,
  name,
  siteAdmin,
  disabledAt,
  passwordHash,
  oidcSubject,
  createdAt,
}: UserRow): User {
  return {
    id,
    name,
    site_admin: siteAdmin,
    disabled: disabledAt !== null,
    has_password: passwordHash !== null,
    oidc_linked: oidcSubject !== null,
    created: createdAt.toISOString(),
  };
}
