import { SignInSettings, SiteSecret } from '@larmor/config';
import { Injectable } from '@nestjs/common';
import { parse, serialize } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isSecure } from '../http/browser-rules';

type Purpose = 'session' | 'oidc';

@Injectable()
export class BrowserCookies {
  constructor(
    private readonly settings: SignInSettings,
    private readonly secret: SiteSecret,
  ) {}

  read(request: FastifyRequest, purpose: Purpose): string | undefined {
    return parse(request.headers.cookie ?? '')[this.nameOf(request, purpose)];
  }

  /** Lax, because it must come along when the identity provider, or a link in a mail, leads here. */
  write(reply: FastifyReply, purpose: Purpose, value: string, lifeMs: number): void {
    const secure = isSecure(reply.request, this.settings);
    const options = {
      secure,
      httpOnly: true,
      sameSite: 'lax',
      path: '/',
      maxAge: Math.ceil(lifeMs / 1000),
    } as const;
    reply.header('set-cookie', serialize(this.nameOf(reply.request, purpose), value, options));
  }

  clear(reply: FastifyReply, purpose: Purpose): void {
    this.write(reply, purpose, '', 0);
  }

  /** Cookies ignore ports, so each site has names of its own. The prefix keeps a sibling host from planting one. */
  private nameOf(request: FastifyRequest, purpose: Purpose): string {
    return `${isSecure(request, this.settings) ? '__Host-' : ''}larmor-${purpose}-${this.secret.fingerprint.slice(0, 8)}`;
  }
}
