import type { UserRow } from '@larmor/accounts';
import { SignInSettings } from '@larmor/config';
import {
  conflict,
  forbidden,
  notFound,
  type Page,
  type PageQuery,
  type User,
  type UserChange,
} from '@larmor/contracts';
import { Database, isUniqueViolation } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireLastingCredential, requireSiteAdmin } from '../access/permissions';
import { BY_NAME } from '../http/paging';
import { AttemptLimiter } from './attempt-limiter';
import { FIRST_ADMIN } from './api-keys';
import { hashPassword, isPassword } from './passwords';

@Injectable()
export class AccountService {
  constructor(
    private readonly db: Database,
    private readonly settings: SignInSettings,
    private readonly attempts: AttemptLimiter,
  ) {}

  async create(caller: Caller, { name, site_admin }: Pick<User, 'name' | 'site_admin'>): Promise<User> {
    requireSiteAdmin(caller, 'add users');
    try {
      return toUser(await this.db.user.create({ data: { name: name.toLowerCase(), siteAdmin: site_admin } }));
    } catch (error) {
      throw isUniqueViolation(error) ? conflict(`There is already a user named "${name}".`) : error;
    }
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<User>> {
    requireSiteAdmin(caller, 'list users');
    return BY_NAME.page(await this.db.user.findMany(BY_NAME.slice(query)), query, toUser);
  }

  async update(
    caller: Caller,
    name: string,
    { password, current_password = '', ...change }: UserChange,
  ): Promise<User> {
    const user = await this.selfOrOther(caller, name, 'change another user');
    if (Object.keys(change).length > 0) requireSiteAdmin(caller, "change a user's standing");
    // Its key can always be issued again from the server, so the site cannot be locked out.
    if (user.name === FIRST_ADMIN && (change.disabled || change.site_admin === false))
      throw conflict(`The user "${FIRST_ADMIN}" stays a site admin. To keep it out of use, revoke its keys.`);
    if (password !== undefined) await this.requireMaySetPassword(caller, current_password);
    if (password && !this.settings.passwords) throw conflict('This site does not take passwords.');

    const data = {
      siteAdmin: change.site_admin,
      disabledAt:
        change.disabled === undefined ? undefined : change.disabled ? (user.disabledAt ?? new Date()) : null,
      oidcSubject: change.oidc_linked === false ? null : undefined,
      passwordHash: password && (await hashPassword(password)),
    };
    return this.db.inTransaction(async (tx) => {
      if (password !== undefined || change.disabled || change.oidc_linked === false)
        await tx.apiKey.deleteMany({
          where: { userId: user.id, kind: { not: 'key' }, id: { not: caller.credential.id } },
        });
      return toUser(await tx.user.update({ where: { id: user.id }, data }));
    });
  }

  /** Whether another user exists is for a site admin to learn. */
  selfOrOther(caller: Caller, name: string | undefined, action: string): Promise<UserRow> {
    if (name && name.toLowerCase() !== caller.name) requireSiteAdmin(caller, action);
    return this.named(name ?? caller.name);
  }

  async named(name: string): Promise<UserRow> {
    const user = await this.db.user.findUnique({ where: { name: name.toLowerCase() } });
    if (!user)
      throw notFound(`There is no user named "${name}". A site admin can add one with: larmor user add NAME`);
    return user;
  }

  private async requireMaySetPassword(caller: Caller, current: string): Promise<void> {
    requireLastingCredential(caller, 'set a password');
    const { siteAdmin, passwordHash, name } = caller;
    if (siteAdmin || !passwordHash) return;
    if (!(await this.attempts.attempt({ name }, () => isPassword(current, passwordHash))))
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
