// Finds the row of the route tables that a request is for.
import { FLYWHEEL_ROUTES, ROUTES, SITE_ROUTES, type Route } from '@larmor/contracts';
import type { FastifyInstance, FastifyRequest } from 'fastify';

export const SERVED_ROUTES = { ...ROUTES, ...FLYWHEEL_ROUTES, ...SITE_ROUTES };
export type ServedName = keyof typeof SERVED_ROUTES;

export interface NamedRoute extends Route {
  name: string;
}

export function patternOf({ prefix, path }: Route): string {
  return prefix + path;
}

const DOCS = patternOf(SITE_ROUTES.getApiDocs);
const BY_PATTERN = new Map(
  Object.entries<Route>(SERVED_ROUTES).map(([name, route]) => [
    `${route.method} ${patternOf(route)}`,
    { ...route, name },
  ]),
);

function findRoute(method: string, pattern = ''): NamedRoute | undefined {
  // Swagger chooses the paths of its own assets.
  const own = pattern.startsWith(`${DOCS}/`) ? DOCS : pattern;
  return BY_PATTERN.get(`${method === 'HEAD' ? 'GET' : method} ${own}`);
}

/** Nothing for a request that matches no route. */
export function routeOf({ method, routeOptions }: FastifyRequest): NamedRoute | undefined {
  return findRoute(method, routeOptions.url);
}

/** The server will not start with a route that has no row, since nothing would say how to guard and audit it. */
export function requireRows(server: FastifyInstance): void {
  server.addHook('onRoute', ({ method, url }) => {
    for (const each of [method].flat())
      if (!findRoute(each, url))
        throw new Error(`${each} ${url} has no row in a route table of @larmor/contracts.`);
  });
}
