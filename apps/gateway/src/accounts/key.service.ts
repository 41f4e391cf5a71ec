import { issueKey, listKeys, revokeKey, type ApiKeyRow } from '@larmor/accounts';
import {
  badRequest,
  notFound,
  type ApiKey,
  type IssuedKey,
  type NewKey,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { Database, mapPage } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireLastingCredential, requirePerson } from '../access/permissions';
import { AccountService } from './account.service';

@Injectable()
export class KeyService {
  constructor(
    private readonly db: Database,
    private readonly accounts: AccountService,
  ) {}

  async create(caller: Caller, { label, user, read_only: readOnly, expires }: NewKey): Promise<IssuedKey> {
    requireLastingCredential(caller, 'issue keys');
    const { id: userId, name } = await this.accounts.selfOrOther(caller, user, "issue another user's key");
    const expiresAt = expires ? new Date(expires) : null;
    if (expiresAt && expiresAt <= new Date()) throw badRequest('expires: it is in the past.');
    const issued = await issueKey(this.db, { userId, label, readOnly, expiresAt });
    return { ...toApiKey({ ...issued, user: name }), key: issued.key };
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<ApiKey>> {
    return mapPage(await listKeys(this.db, whoseKeys(caller), query), toApiKey);
  }

  async revoke(caller: Caller, id: string): Promise<void> {
    if (!(await revokeKey(this.db, whoseKeys(caller), id))) throw notFound(`There is no key with id ${id}.`);
  }
}

function whoseKeys(caller: Caller): Caller | 'everyone' {
  requirePerson(caller, "see or revoke its user's keys");
  return caller.siteAdmin ? 'everyone' : caller;
}

function toApiKey({ id, user, label, readOnly, createdAt, expiresAt }: ApiKeyRow & { user: string }): ApiKey {
  return {
    id,
    user,
    label,
    read_only: readOnly,
    created: createdAt.toISOString(),
    expires: expiresAt?.toISOString() ?? null,
  };
}
