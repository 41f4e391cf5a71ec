// Browser sessions, and the two ways to start one that the site checks by itself.
import type { UserRow } from '@larmor/accounts';
import { SignInSettings } from '@larmor/config';
import { Problem, type SignInLink, type User } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { AuthenticatedRequest, Caller } from '../access/caller';
import { requireOwnPage } from '../access/route.guard';
import { requireLastingCredential } from '../access/permissions';
import { AccountService, toUser } from '../accounts/account.service';
import { hashApiKey, newApiKey } from '../accounts/api-keys';
import { isPassword } from '../accounts/passwords';
import { addressOf, originOf } from '../http/browser-rules';
import { AttemptLimiter } from '../accounts/attempt-limiter';
import { BrowserCookies } from '../access/browser-cookies';
import { issueSignInLink } from './sign-in-link';

@Injectable()
export class SessionService {
  constructor(
    private readonly db: Database,
    private readonly settings: SignInSettings,
    private readonly accounts: AccountService,
    private readonly attempts: AttemptLimiter,
    private readonly cookies: BrowserCookies,
  ) {}

  async withPassword(reply: FastifyReply, name: string, password: string): Promise<User> {
    if (!this.settings.passwords) throw new Problem(401, 'This site does not take passwords.');
    const request: AuthenticatedRequest = reply.request;
    const user = await this.db.user.findUnique({ where: { name: name.toLowerCase() } });
    // A name that is no user's is not recorded: it may be a password in the wrong field.
    request.signingIn = { user: user?.name };
    const isRight = await this.limited(request, () => isPassword(password, user?.passwordHash), name);
    if (!user || !isRight) throw new Problem(401, 'The name or the password is not right.');
    return this.start(reply, user);
  }

  async withLink(reply: FastifyReply, token: string): Promise<User> {
    const link = await this.limited(reply.request, async () => {
      const [used] = await this.db.$queryRaw<{ userId: string }[]>`
        DELETE FROM api_key WHERE kind = 'link' AND hash = ${hashApiKey(token)} AND "expiresAt" > now() RETURNING "userId"`;
      return used;
    });
    if (!link)
      throw new Problem(401, 'That link has been used or has expired. For another, run: larmor user link');
    return this.start(reply, await this.db.user.findUniqueOrThrow({ where: { id: link.userId } }));
  }

  async createLink(caller: Caller, request: AuthenticatedRequest, name?: string): Promise<SignInLink> {
    requireLastingCredential(caller, 'make sign-in links');
    const user = await this.accounts.selfOrOther(caller, name, "make another user's link");
    return issueSignInLink(this.db, user.name, originOf(request, this.settings));
  }

  /** `check` gives nothing, or throws, for a failed sign-in. */
  limited<T>(request: AuthenticatedRequest, check: () => Promise<T>, name?: string): Promise<T> {
    return this.attempts.attempt({ name, address: addressOf(request, this.settings) }, () => {
      request.signingIn = { ...request.signingIn, counted: true };
      return check();
    });
  }

  async start(reply: FastifyReply, user: UserRow): Promise<User> {
    const request: AuthenticatedRequest = reply.request;
    request.signingIn = { counted: true, user: user.name };
    if (user.disabledAt) throw new Problem(401, 'A site admin has disabled this user.');
    const [secret, lifeMs] = [newApiKey(), this.settings.sessionMs];
    await this.db.apiKey.deleteMany({ where: { kind: { not: 'key' }, expiresAt: { lt: new Date() } } });
    const session = await this.db.apiKey.create({
      data: {
        userId: user.id,
        kind: 'session',
        label: '',
        hash: hashApiKey(secret),
        expiresAt: new Date(Date.now() + lifeMs),
      },
    });
    request.signingIn.sessionId = session.id;
    this.cookies.write(reply, 'session', secret, lifeMs);
    return toUser(user);
  }

  async end(reply: FastifyReply): Promise<void> {
    const request: AuthenticatedRequest = reply.request;
    const secret = this.cookies.read(request, 'session');
    if (!secret) return;
    requireOwnPage(request);
    const [ended] = await this.db.$queryRaw<{ user: string; sessionId: string }[]>`
      DELETE FROM api_key USING account WHERE kind = 'session' AND hash = ${hashApiKey(secret)} AND account.id = "userId"
      RETURNING name AS user, api_key.id AS "sessionId"`;
    request.signingIn = ended && { ...ended, counted: true };
    this.cookies.clear(reply, 'session');
  }
}
