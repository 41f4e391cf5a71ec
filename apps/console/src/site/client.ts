// The console's one way to the site.
import { Problem, ROUTES, type RouteName } from '@larmor/contracts';
import { createClient, type LarmorClient } from '@larmor/sdk';
import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';

export type InputOf<Name extends RouteName> = Parameters<LarmorClient[Name]>[0];
export type OutputOf<Name extends RouteName> = Awaited<ReturnType<LarmorClient[Name]>>;

export const SIGN_IN_PATH = '/sign-in';

export const client = createClient({ url: location.origin, patienceMs: 5000 });

export function isSignedOut(error: unknown): boolean {
  return error instanceof Problem && error.status === 401;
}

/** A whole page load, so that nothing of the last user's stays in memory. */
function onError(error: Error): void {
  if (!isSignedOut(error) || location.pathname === SIGN_IN_PATH) return;
  const next = location.pathname + location.search;
  location.assign(next === '/' ? SIGN_IN_PATH : `${SIGN_IN_PATH}?${new URLSearchParams({ next })}`);
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError }),
  mutationCache: new MutationCache({ onError }),
  defaultOptions: {
    // The SDK retries what is safe to retry. A site on this computer answers with no network at all.
    queries: { retry: false, staleTime: 2000, networkMode: 'always' },
    mutations: { networkMode: 'always' },
  },
});

/** The address of a download, so that the browser streams it to disk and the page never holds it. */
export function addressOf<Name extends RouteName>(name: Name, input: InputOf<Name>): string {
  const { params = {}, query = {} } = input as Record<string, Record<string, string | undefined> | undefined>;
  const path = ROUTES[name].path.replace(/:(\w+)/g, (_, key: string) =>
    encodeURIComponent(params[key] ?? ''),
  );
  const given = Object.entries(query).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return ROUTES[name].prefix + path + (given.length > 0 ? `?${new URLSearchParams(given)}` : '');
}
