import {
  parseGearKey,
  ROUTES,
  type Route,
  type RouteInput,
  type RouteName,
  type Routes,
} from '@larmor/contracts';
import type { z } from 'zod';
import { Transport, type ClientOptions, type RequestParts } from './transport';

type Input<R extends Route> = RouteInput<R> &
  Pick<RequestParts, 'signal'> &
  (R extends { upload: string } ? Required<Pick<RequestParts, 'content'>> : unknown) &
  (R extends { download: string } ? Pick<RequestParts, 'headers'> : unknown);

type Output<R extends Route> = R extends { response: z.ZodType }
  ? z.output<R['response']>
  : R extends { download: string }
    ? Response
    : undefined;

/** One method for each route, named as its OpenAPI operation. A refusal is thrown as a `Problem`. */
export type LarmorClient = { readonly url: string } & {
  [Name in RouteName]: (input: Input<Routes[Name]>) => Promise<Output<Routes[Name]>>;
};

export function createClient(options: ClientOptions): LarmorClient {
  const transport = new Transport(options);
  const methods = Object.entries<Route>(ROUTES).map(([name, route]) => [
    name,
    (input: RequestParts = {}) => transport.call(route, input),
  ]);
  return { ...Object.fromEntries(methods), url: options.url } as LarmorClient;
}

/** For a gear: `key` is that of its api-key input in config.json. */
export function createGearClient(key: string): LarmorClient {
  return createClient(parseGearKey(key));
}
