// The shape of the route table, from which the gateway's routing, guard and audit log, the OpenAPI document and the SDK all follow.
import type { z } from 'zod';
import type { AuditCategory } from './audit.schemas';
import type { Permission, SitePermission } from './permissions';

export const API_PREFIX = '/api/v1';

export interface Route extends RouteRow {
  prefix: string;
}

/** A route as its table has it. The rows of a table share a prefix. */
export interface RouteRow {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Under the prefix, with `:name` for each of `params`. */
  path: string;
  /**
   * The least that a caller needs. `anyone` needs no credential, and `any caller` no role. The guard itself asks for
   * a site permission. One that comes with a role is asked for by the service, which knows the group or project, and
   * the gateway gives out no answer for which it was not.
   */
  permission: 'anyone' | 'any caller' | SitePermission | Permission;
  /** The permission narrows the answer to what the caller has it for, so there may be no one place to ask it of. */
  narrows?: true;
  audit: AuditCategory;
  /**
   * Unless this says otherwise, the audit log has every change, download and query, and any other request if it is
   * refused. `if refused` suits a part of something else that is recorded, and what only looks at what was sent.
   */
  recorded?: 'always' | 'if refused';
  summary: string;
  params?: z.ZodObject;
  query?: z.ZodObject;
  body?: z.ZodType;
  /** The media type of a streamed request body. */
  upload?: string;
  response?: z.ZodType;
  /** The media type of a streamed response. */
  download?: string;
  /** A POST that a client may safely send again. */
  repeatable?: true;
  /** For a browser to go to, not for the SDK to call. */
  redirects?: true;
}

export function underPrefix<Rows extends Record<string, RouteRow>>(
  prefix: string,
  rows: Rows,
): { [Name in keyof Rows]: Rows[Name] & { prefix: string } } {
  const routes = Object.entries(rows).map(([name, row]) => [name, { ...row, prefix }]);
  return Object.fromEntries(routes) as ReturnType<typeof underPrefix<Rows>>;
}

export function successStatus({ response, download, redirects }: Route): number {
  return redirects ? 302 : response || download ? 200 : 204;
}

type Part = 'params' | 'query' | 'body';

/** A request as the gateway sees it: checked, with defaults filled in. */
export type ParsedRequest<R extends Route> = { [P in Part & keyof R]: z.output<R[P]> };

/** A request as a client writes it. */
export type RouteInput<R extends Route> = { [P in Exclude<Part, 'query'> & keyof R]: z.input<R[P]> } & {
  [P in 'query' & keyof R]?: z.input<R[P]>;
};
