import type { ApiKeyRow, UserRow } from '@larmor/accounts';
import {
  badRequest,
  notFound,
  type ApiKey,
  type IssuedKey,
  type NewKey,
  type Page,
  type PageQuery,
} from '@larmor/contracts';
import { Database, type Prisma } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { requireLastingCredential, requirePerson } from '../access/permissions';
import { NEWEST_FIRST, within } from '../http/paging';
import { AccountService } from './account.service';
import { hashApiKey, newApiKey } from './api-keys';

@Injectable()
export class KeyService {
  constructor(
    private readonly db: Database,
    private readonly accounts: AccountService,
  ) {}

  async create(
    caller: Caller,
    { label, user, read_only: readOnly, expires: expiresAt }: NewKey,
  ): Promise<IssuedKey> {
    requireLastingCredential(caller, 'issue keys');
    const { id: userId } = await this.accounts.selfOrOther(caller, user, "issue another user's key");
    if (expiresAt && new Date(expiresAt) <= new Date()) throw badRequest('expires: it is in the past.');
    const key = newApiKey();
    const data = { userId, label, readOnly, expiresAt, hash: hashApiKey(key) };
    return { ...toApiKey(await this.db.apiKey.create({ data, include: { user: true } })), key };
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<ApiKey>> {
    const rows = await this.db.apiKey.findMany({
      ...within(NEWEST_FIRST.slice(query), keysOf(caller)),
      include: { user: true },
    });
    return NEWEST_FIRST.page(rows, query, toApiKey);
  }

  async revoke(caller: Caller, id: string): Promise<void> {
    const { count } = await this.db.apiKey.updateMany({
      where: { id, ...keysOf(caller) },
      data: { revokedAt: new Date() },
    });
    if (count === 0) throw notFound(`There is no key with id ${id}.`);
  }
}

function keysOf(caller: Caller): Prisma.ApiKeyWhereInput {
  requirePerson(caller, "see or revoke its user's keys");
  return { kind: 'key', revokedAt: null, userId: caller.siteAdmin ? undefined : caller.id };
}

function toApiKey({
  id,
  user,
  label,
  readOnly,
  createdAt,
  expiresAt,
}: ApiKeyRow & { user: UserRow }): ApiKey {
  return {
    id,
    user: user.name,
    label,
    read_only: readOnly,
    created: createdAt.toISOString(),
    expires: expiresAt?.toISOString() ?? null,
  };
}
