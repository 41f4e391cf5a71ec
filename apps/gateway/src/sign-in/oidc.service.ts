// Sign-in by OpenID Connect's authorization code flow, with PKCE.
import { addUser, findUserOfOidcSubject, linkOidcSubject, type UserRow } from '@larmor/accounts';
import { SignInSettings, SiteSecret, type OidcSettings } from '@larmor/config';
import { LIMITS, Problem, ROUTES } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { describeError, log } from '@larmor/telemetry';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Configuration } from 'openid-client';
import { BrowserCookies } from '../access/browser-cookies';
import type { AuthenticatedRequest } from '../access/caller';
import { originOf } from '../http/browser-rules';
import { SessionService } from './session.service';

/** What the browser carries, encrypted, from the start to the callback. */
interface Pending {
  state: string;
  nonce: string;
  verifier: string;
  next: string;
  until: number;
}

const PENDING_MS = 10 * 60_000;
const DISCOVERY_MS = 3_600_000;

const refusal = (message: string): Problem => new Problem(401, message);

@Injectable()
export class OidcService {
  private discovered?: { provider: Configuration; until: number };

  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
    private readonly settings: SignInSettings,
    private readonly cookies: BrowserCookies,
    private readonly sessions: SessionService,
  ) {}

  start(reply: FastifyReply, next: string): Promise<void> {
    return this.redirect(reply, async (oidc) => {
      const client = await import('openid-client');
      const [state, nonce, verifier] = [
        client.randomState(),
        client.randomNonce(),
        client.randomPKCECodeVerifier(),
      ];
      const url = client.buildAuthorizationUrl(await this.provider(oidc), {
        state,
        nonce,
        redirect_uri: this.callbackOf(reply.request),
        scope: 'openid email profile',
        code_challenge: await client.calculatePKCECodeChallenge(verifier),
        code_challenge_method: 'S256',
      });
      // Only a path on this site, so that a link here cannot lead elsewhere. A browser reads \ as /.
      const pending: Pending = {
        state,
        nonce,
        verifier,
        next: /^\/(?![/\\])[!-~]{0,1000}$/.test(next) ? next : '/',
        until: Date.now() + PENDING_MS,
      };
      this.cookies.write(reply, 'oidc', this.secret.encrypt(JSON.stringify(pending)), PENDING_MS);
      return url.href;
    });
  }

  finish(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    return this.redirect(reply, async (oidc) => {
      const pending = this.pendingOf(request);
      this.cookies.clear(reply, 'oidc');
      const user = await this.sessions.limited(request, async () =>
        this.userFor(oidc, await this.claimsFor(oidc, request, pending)),
      );
      await this.sessions.start(reply, user);
      return pending.next;
    });
  }

  /** It is a browser that follows these routes, so a failure goes to the sign-in page too. */
  private async redirect(reply: FastifyReply, work: (oidc: OidcSettings) => Promise<string>): Promise<void> {
    const { oidc } = this.settings;
    const location = await (
      oidc ? work(oidc) : Promise.reject(refusal('This site has no single sign-on.'))
    ).catch((error: unknown) => {
      const request: AuthenticatedRequest = reply.request;
      request.signingIn = { ...request.signingIn, refused: true };
      if (!(error instanceof Problem)) log.warn({ error: describeError(error) }, 'single sign-on failed');
      const message =
        error instanceof Problem
          ? error.message
          : "The identity provider could not be reached, or did not confirm the sign-in. The site's log has the cause.";
      return `/sign-in#error=${encodeURIComponent(message)}`;
    });
    await reply.redirect(location, 302);
  }

  private async provider({ issuer, clientId, clientSecret }: OidcSettings): Promise<Configuration> {
    if (this.discovered && this.discovered.until > Date.now()) return this.discovered.provider;
    const client = await import('openid-client');
    const execute = issuer.startsWith('http:') ? [client.allowInsecureRequests] : [];
    // Every provider must take the secret by Basic authentication (RFC 6749 section 2.3.1).
    const authentication = clientSecret ? client.ClientSecretBasic(clientSecret) : client.None();
    const provider = await client.discovery(new URL(issuer), clientId, undefined, authentication, {
      execute,
      timeout: 15,
    });
    this.discovered = { provider, until: Date.now() + DISCOVERY_MS };
    return provider;
  }

  private pendingOf(request: FastifyRequest): Pending {
    try {
      const pending = JSON.parse(this.secret.decrypt(this.cookies.read(request, 'oidc') ?? '')) as Pending;
      if (pending.until > Date.now()) return pending;
    } catch {
      // No cookie, or not one of this site's.
    }
    throw refusal('The sign-in took too long, or was started in another browser. Try again.');
  }

  private async claimsFor(
    oidc: OidcSettings,
    request: FastifyRequest,
    { state, nonce, verifier }: Pending,
  ): Promise<Record<string, unknown>> {
    const [client, provider] = [await import('openid-client'), await this.provider(oidc)];
    const url = new URL(this.callbackOf(request) + new URL(request.url, 'http://site').search);
    const tokens = await client.authorizationCodeGrant(provider, url, {
      expectedState: state,
      expectedNonce: nonce,
      pkceCodeVerifier: verifier,
    });
    const claims = tokens.claims();
    if (!claims) throw refusal('The identity provider gave no ID token.');
    return oidc.nameClaim in claims
      ? claims
      : { ...(await client.fetchUserInfo(provider, tokens.access_token, claims.sub)), ...claims };
  }

  /** The name counts only the first time. From then on it is the subject, which a provider never gives to another. */
  private async userFor(
    { nameClaim, addsUsers }: OidcSettings,
    claims: Record<string, unknown>,
  ): Promise<UserRow> {
    const oidcSubject = JSON.stringify([claims.iss, claims.sub]);
    const known = await findUserOfOidcSubject(this.db, oidcSubject);
    if (known) return known;
    const claimed = claims[nameClaim];
    const name = typeof claimed === 'string' ? claimed.trim().toLowerCase() : '';
    if (!name || name.length > LIMITS.labelLength)
      throw refusal(`The identity provider did not say what your ${nameClaim} is.`);
    if (nameClaim === 'email' && String(claims.email_verified) !== 'true')
      throw refusal('The identity provider does not say that it has verified your email address.');
    if (addsUsers) await addUser(this.db, name, false);
    const user = await linkOidcSubject(this.db, name, oidcSubject);
    if (!user)
      throw refusal(`This site has no account that ${name} can sign in to. Ask a site admin for one.`);
    return user;
  }

  private callbackOf(request: FastifyRequest): string {
    const { prefix, path } = ROUTES.finishOidcSignIn;
    return originOf(request, this.settings) + prefix + path;
  }
}
