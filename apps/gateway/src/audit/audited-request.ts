// Which requests go in the audit log, and what an entry says of their content.
import { idSchema, type AuditCategory, type JsonObject } from '@larmor/contracts';
import type { FastifyRequest } from 'fastify';
import { routeOf } from '../http/served-routes';

export interface Audited {
  action: string;
  category: AuditCategory;
  /** Otherwise it is recorded only when it is refused. */
  always: boolean;
  /** It is recorded before it is carried out. */
  changes: boolean;
}

export function auditedAs(request: FastifyRequest): Audited | undefined {
  const route = routeOf(request);
  if (!route) return undefined;
  const { name, method, audit, recorded, upload, download } = route;
  const givesOutData = audit === 'query' || (download !== undefined && upload === undefined);
  const always = recorded ? recorded === 'always' : method !== 'GET' || givesOutData;
  return { action: name, category: audit, always, changes: always && method !== 'GET' && !givesOutData };
}

/** The values that are kept. Of any other, only the name of its field is, as it may be a label, an identifier or a secret. */
const KEPT = new Set([
  'role',
  'user',
  'site_admin',
  'disabled',
  'read_only',
  'expires',
  'version',
  'sql',
  'gear',
  'enabled',
  'action',
  'person',
  'dry_run',
  'vouch',
  'withdraw',
  'format',
]);
const MOST_TARGETS = 100;
const LONGEST_VALUE = 100_000;

export function detailOf({ params, query, body }: FastifyRequest, { action, category }: Audited): JsonObject {
  if (category === 'sign-in') return {};
  const fields = Object.keys(asObject(body)).slice(0, MOST_TARGETS);
  const values = Object.entries({ ...asObject(query), ...asObject(body), ...asObject(params) }).filter(
    ([name, value]) =>
      (KEPT.has(name) || (action === 'createUser' && name === 'name')) &&
      typeof value !== 'object' &&
      String(value).length <= LONGEST_VALUE,
  );
  return { ...(action.startsWith('update') && { fields }), ...Object.fromEntries(values) };
}

export function targetsOf({ params, query, body }: FastifyRequest, answer: unknown): string[] {
  const named = [params, query, body].flatMap((part) =>
    Object.values(asObject(part)).flat().slice(0, MOST_TARGETS),
  );
  const ids = [...named, asObject(answer).id].filter(
    (value) => idSchema.safeParse(value).success,
  ) as string[];
  return [...new Set(ids)].slice(0, MOST_TARGETS);
}

function asObject(value: unknown): JsonObject {
  return typeof value === 'object' && value !== null ? (value as JsonObject) : {};
}
