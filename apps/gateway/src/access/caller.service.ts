// Finds who a credential stands for, and with what roles.
import { findHolder, findUserWithGrants, type UserWithGrants } from '@larmor/accounts';
import { SiteSecret } from '@larmor/config';
import { Problem } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { findContainer, liveGroupIds } from '@larmor/hierarchy';
import { findJob, JOB_KEY_PREFIX, readJobKey } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import type { Caller, Credential } from './caller';
import { may } from './permissions';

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
    const found = await findHolder(this.db, kind, secret);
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
  private async onlyReading({
    siteAdmin,
    grants,
  }: UserWithGrants): Promise<Pick<Caller, 'siteAdmin' | 'grants'>> {
    const groups = siteAdmin ? await liveGroupIds(this.db) : [];
    const places = [...grants, ...groups.map((id) => ({ containerId: id, groupId: id }))];
    return { siteAdmin: false, grants: places.map((place) => ({ ...place, role: 'read-only' })) };
  }

  /** Its user's role on the job's project as that is now, and never more than read-write. */
  private async asJob(secret: string): Promise<Caller> {
    const { jobId: id, purpose } = readJobKey(this.secret, secret) ?? {};
    const job = id ? await findJob(this.db, id) : undefined;
    const [account, project] =
      job?.state === 'running'
        ? await Promise.all([findUserWithGrants(this.db, job.ownerId), findContainer(this.db, job.projectId)])
        : [];
    if (!id || !purpose || !account || !project)
      throw new Problem(401, "A job's key works only while its job is running.");
    const { id: projectId, groupId } = project;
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
