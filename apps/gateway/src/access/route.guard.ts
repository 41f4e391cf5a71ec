// Holds every request to the `permission` of its route's row.
import { CSRF_HEADER, forbidden, isRolePermission, isSitePermission, Problem } from '@larmor/contracts';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyInstance } from 'fastify';
import { Readable } from 'node:stream';
import { parseInput } from '../http/parse-input';
import { routeOf } from '../http/served-routes';
import { BrowserCookies } from './browser-cookies';
import type { AuthenticatedRequest, Credential } from './caller';
import { CallerService } from './caller.service';
import { requireSiteAdmin, wasChecked } from './permissions';

@Injectable()
export class RouteGuard implements CanActivate {
  constructor(
    private readonly callers: CallerService,
    private readonly cookies: BrowserCookies,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<AuthenticatedRequest>();
    const route = routeOf(request);
    if (!route) return false;
    if (route.permission !== 'anyone')
      request.caller = await this.callers.identify(this.credentialOf(request));
    request.input = {
      params: route.params && parseInput(route.params, request.params),
      query: route.query && parseInput(route.query, request.query),
      body: route.body && parseInput(route.body, request.body),
    };
    if (request.caller && isSitePermission(route.permission))
      requireSiteAdmin(request.caller, route.permission);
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

/** Only a service knows which project a request is about. If it forgets to ask, its answer becomes an error. */
export function withholdUncheckedAnswers(server: FastifyInstance): void {
  server.addHook('onSend', async (request: AuthenticatedRequest, reply, payload) => {
    const route = routeOf(request);
    if (!route || !request.caller || reply.statusCode >= 400) return;
    const { name, permission, narrows } = route;
    if (narrows || !isRolePermission(permission) || wasChecked(request.caller, permission)) return;
    if (payload instanceof Readable) payload.destroy();
    throw new Error(`${name} answered without checking the permission to ${permission}.`);
  });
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
