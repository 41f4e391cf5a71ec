import { CSRF_HEADER, forbidden, Problem } from '@larmor/contracts';
import {
  Injectable,
  SetMetadata,
  type CanActivate,
  type CustomDecorator,
  type ExecutionContext,
} from '@nestjs/common';
import { BrowserCookies } from './browser-cookies';
import type { AuthenticatedRequest, Credential } from './caller';
import { CallerService } from './caller.service';

const OPEN = 'open-to-anyone';

export const OpenToAnyone = (): CustomDecorator => SetMetadata(OPEN, true);

/** Guards every route, so one that forgets to say anything still needs a credential. */
@Injectable()
export class CredentialGuard implements CanActivate {
  constructor(
    private readonly callers: CallerService,
    private readonly cookies: BrowserCookies,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (Reflect.getMetadata(OPEN, context.getHandler())) return true;
    const request = context.switchToHttp().getRequest<AuthenticatedRequest>();
    request.caller = await this.callers.identify(this.credentialOf(request));
    return true;
  }

  private credentialOf(request: AuthenticatedRequest): Credential {
    // The second scheme is what Flywheel's SDK sends.
    const key = /^(?:Bearer|scitran-user) +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (key) return { kind: 'key', secret: key };
    const session = this.cookies.read(request, 'session');
    if (!session) throw new Problem(401, 'Sign in, or send an API key as "Authorization: Bearer KEY".');
    requireOwnPage(request);
    return { kind: 'session', secret: session };
  }
}

/** A browser sends the cookie whoever's page makes the request. SameSite stops most, but not those of a sibling host or port. */
export function requireOwnPage({ method, headers }: AuthenticatedRequest): void {
  const isNavigation = headers['sec-fetch-mode'] === 'navigate' && headers['sec-fetch-dest'] === 'document';
  if (
    ['same-site', 'cross-site'].includes(String(headers['sec-fetch-site'])) &&
    !(method === 'GET' && isNavigation)
  )
    throw forbidden("A session works only from this site's own pages.");
  if (method !== 'GET' && method !== 'HEAD' && !headers[CSRF_HEADER])
    throw forbidden(
      `With a session cookie, a request that changes anything needs the header ${CSRF_HEADER}.`,
    );
}
