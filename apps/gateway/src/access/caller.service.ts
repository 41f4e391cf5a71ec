// Finds who a credential stands for, and with what roles.
import type { UserRow } from '@larmor/accounts';
import { SiteSecret } from '@larmor/config';
import { Problem } from '@larmor/contracts';
import { Database, Prisma } from '@larmor/db';
import { LIVE } from '@larmor/hierarchy';
import { JOB_KEY_PREFIX, readJobKey } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { hashApiKey } from '../accounts/api-keys';
import type { Caller, Credential } from './caller';
import { may } from './permissions';

type Account = UserRow & Pick<Caller, 'grants'>;

const ACCOUNT_WITH_GRANTS = Prisma.sql`
  account.*, (
    SELECT coalesce(jsonb_agg(g), '[]') FROM (
      SELECT "containerId", "groupId", role FROM role_grant JOIN container ON container.id = "containerId"
      WHERE "userId" = account.id AND "deletedAt" IS NULL) g) AS grants`;

@Injectable()
export class CallerService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  async identify(credential: Credential): Promise<Caller> {
    // A gear may pass its key whole, with the site's address in front.
    const secret = credential.secret.slice(credential.secret.lastIndexOf(':') + 1);
    const isJob = credential.kind === 'key' && secret.startsWith(JOB_KEY_PREFIX);
    const caller = await (isJob ? this.asJob(secret) : this.asUser({ ...credential, secret }));
    if (caller.disabledAt) throw new Problem(401, 'A site admin has disabled this user.');
    return caller;
  }

  private async asUser({ kind, secret }: Credential): Promise<Caller> {
    const [found] = await this.db.$queryRaw<
      (Account & { keyId: string; readOnly: boolean; expiresAt: Date | null })[]
    >`
      SELECT ${ACCOUNT_WITH_GRANTS}, api_key.id AS "keyId", "readOnly", "expiresAt" FROM api_key JOIN account ON account.id = "userId"
      WHERE hash = ${hashApiKey(secret)} AND kind = ${kind}::credential_kind AND "revokedAt" IS NULL`;
    const hasExpired = found?.expiresAt && found.expiresAt <= new Date();
    if (kind === 'session' && (!found || hasExpired))
      throw new Problem(401, 'The session has ended. Sign in again.');
    if (!found) throw new Problem(401, 'This site does not know that API key, or it was revoked.');
    if (hasExpired) throw new Problem(401, `That API key expired at ${found.expiresAt?.toISOString()}.`);
    const { keyId: id, readOnly, expiresAt, ...account } = found;
    const credential = { kind, secret, id, readOnly, expires: kind === 'key' && expiresAt !== null };
    return {
      ...account,
      ...(readOnly && (await this.onlyReading(account))),
      credential,
      touched: new Set(),
      checked: new Set(),
    };
  }

  /** As plain roles, so that no check anywhere has to know of read-only keys. */
  private async onlyReading({ siteAdmin, grants }: Account): Promise<Pick<Caller, 'siteAdmin' | 'grants'>> {
    const groups = siteAdmin
      ? await this.db.container.findMany({ where: { level: 'group', ...LIVE }, select: { id: true } })
      : [];
    const places = [...grants, ...groups.map(({ id }) => ({ containerId: id, groupId: id }))];
    return { siteAdmin: false, grants: places.map((place) => ({ ...place, role: 'read-only' })) };
  }

  /** Its user's role on the job's project as that is now, and never more than read-write. */
  private async asJob(secret: string): Promise<Caller> {
    const { jobId: id = null, purpose } = readJobKey(this.secret, secret) ?? {};
    const [found] = await this.db.$queryRaw<(Account & { projectId: string; groupId: string })[]>`
      SELECT ${ACCOUNT_WITH_GRANTS}, job."projectId", project."groupId"
      FROM job JOIN account ON account.id = "ownerId" JOIN container project ON project.id = job."projectId"
      WHERE job.id = ${id}::uuid AND state = 'running'`;
    if (!found || !id || !purpose) throw new Problem(401, "A job's key works only while its job is running.");
    const { projectId, groupId, ...account } = found;
    const project = { id: projectId, level: 'project' as const, projectId, groupId };
    const role =
      purpose === 'read-write' && may(account, 'change data', project) ? 'read-write' : 'read-only';
    const hasRole = purpose !== 'transfer' && may(account, 'read data', project);
    return {
      ...account,
      siteAdmin: false,
      grants: hasRole ? [{ containerId: projectId, groupId, role }] : [],
      credential: { kind: 'key', secret, id, readOnly: false, expires: true },
      job: { id, purpose },
      touched: new Set([projectId]),
      checked: new Set(),
    };
  }
}
