import type { ApiKey, Grant, IssuedKey, Page, User } from '@larmor/contracts';
import { Controller } from '@nestjs/common';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { AccountService } from './account.service';
import { KeyService } from './key.service';
import { RoleService } from './role.service';

@Controller()
export class AccountController {
  constructor(
    private readonly accounts: AccountService,
    private readonly keys: KeyService,
    private readonly roles: RoleService,
  ) {}

  @Endpoint('createUser')
  createUser(@Input() { body }: Call<'createUser'>): Promise<User> {
    return this.accounts.create(body);
  }

  @Endpoint('listUsers')
  listUsers(@Input() { query }: Call<'listUsers'>): Promise<Page<User>> {
    return this.accounts.list(query);
  }

  @Endpoint('updateUser')
  updateUser(@Input() { caller, params, body }: Call<'updateUser'>): Promise<User> {
    return this.accounts.update(caller, params.user, body);
  }

  @Endpoint('createKey')
  createKey(@Input() { caller, body }: Call<'createKey'>): Promise<IssuedKey> {
    return this.keys.create(caller, body);
  }

  @Endpoint('listKeys')
  listKeys(@Input() { caller, query }: Call<'listKeys'>): Promise<Page<ApiKey>> {
    return this.keys.list(caller, query);
  }

  @Endpoint('revokeKey')
  revokeKey(@Input() { caller, params }: Call<'revokeKey'>): Promise<void> {
    return this.keys.revoke(caller, params.id);
  }

  @Endpoint('listRoles')
  listRoles(@Input() { caller, params, query }: Call<'listRoles'>): Promise<Page<Grant>> {
    return this.roles.list(caller, params.id, query);
  }

  @Endpoint('grantRole')
  grantRole(@Input() { caller, params, body }: Call<'grantRole'>): Promise<Grant> {
    return this.roles.grant(caller, params.id, params.user, body.role);
  }

  @Endpoint('revokeRole')
  revokeRole(@Input() { caller, params }: Call<'revokeRole'>): Promise<void> {
    return this.roles.revoke(caller, params.id, params.user);
  }
}
