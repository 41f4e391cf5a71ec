// The shape of the route table, from which the gateway's routing, the OpenAPI document and the SDK all follow.
import type { z } from 'zod';

export const API_PREFIX = '/api/v1';

export interface Route {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Under API_PREFIX, with `:name` for each of `params`. */
  path: string;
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
  /** Needs no credential. */
  open?: true;
  /** For a browser to go to, not for the SDK to call. */
  redirects?: true;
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
