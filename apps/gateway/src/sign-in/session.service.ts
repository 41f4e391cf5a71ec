// Browser sessions, and the two ways to start one that the site checks by itself.
import {
  endSession,
  findUserNamed,
  isPassword,
  issueSignInLink,
  limitSignIns,
  startSession,
  useSignInLink,
  type UserRow,
} from '@larmor/accounts';
import { SignInSettings, SiteSecret } from '@larmor/config';
import { Problem, type SignInLink, type User } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { BrowserCookies } from '../access/browser-cookies';
import type { AuthenticatedRequest, Caller } from '../access/caller';
import { requireOwnPage } from '../access/route.guard';
import { requireLastingCredential } from '../access/permissions';
import { AccountService, toUser } from '../accounts/account.service';
import { addressOf, originOf } from '../http/browser-rules';

@Injectable()
export class SessionService {
  constructor(
    private readonly db: Database,
    private readonly settings: SignInSettings,
    private readonly accounts: AccountService,
    private readonly secret: SiteSecret,
    private readonly cookies: BrowserCookies,
  ) {}

  async withPassword(reply: FastifyReply, name: string, password: string): Promise<User> {
    if (!this.settings.passwords) throw new Problem(401, 'This site does not take passwords.');
    const request: AuthenticatedRequest = reply.request;
    const user = await findUserNamed(this.db, name);
    // A name that is no user's is not recorded: it may be a password in the wrong field.
    request.signingIn = { user: user?.name };
    const isRight = await this.limited(request, () => isPassword(password, user?.passwordHash), name);
    if (!user || !isRight) throw new Problem(401, 'The name or the password is not right.');
    return this.start(reply, user);
  }

  async withLink(reply: FastifyReply, token: string): Promise<User> {
    const user = await this.limited(reply.request, () => useSignInLink(this.db, token));
    if (!user)
      throw new Problem(401, 'That link has been used or has expired. For another, run: larmor user link');
    return this.start(reply, user);
  }

  async createLink(caller: Caller, request: AuthenticatedRequest, name?: string): Promise<SignInLink> {
    requireLastingCredential(caller, 'make sign-in links');
    const user = await this.accounts.selfOrOther(caller, name, "make another user's link");
    return issueSignInLink(this.db, user, originOf(request, this.settings));
  }

  /** `check` gives nothing, or throws, for a failed sign-in. */
  limited<T>(request: AuthenticatedRequest, check: () => Promise<T>, name?: string): Promise<T> {
    return limitSignIns(this.db, this.secret, { name, address: addressOf(request, this.settings) }, () => {
      request.signingIn = { ...request.signingIn, counted: true };
      return check();
    });
  }

  async start(reply: FastifyReply, user: UserRow): Promise<User> {
    const request: AuthenticatedRequest = reply.request;
    request.signingIn = { counted: true, user: user.name };
    if (user.disabledAt) throw new Problem(401, 'A site admin has disabled this user.');
    const { sessionMs } = this.settings;
    const { id, secret } = await startSession(this.db, user.id, sessionMs);
    request.signingIn.sessionId = id;
    this.cookies.write(reply, 'session', secret, sessionMs);
    return toUser(user);
  }

  async end(reply: FastifyReply): Promise<void> {
    const request: AuthenticatedRequest = reply.request;
    const secret = this.cookies.read(request, 'session');
    if (!secret) return;
    requireOwnPage(request);
    const ended = await endSession(this.db, secret);
    request.signingIn = ended && { ...ended, counted: true };
    this.cookies.clear(reply, 'session');
  }
}
