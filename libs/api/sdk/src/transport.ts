import { CSRF_HEADER, Problem, type Route } from '@larmor/contracts';
import { pause } from './pause';

const DISK_FULL = 507;

export interface ClientOptions {
  url: string;
  /** Without one, a browser's session cookie is the credential. */
  apiKey?: string;
  /** How long a request that is safe to repeat is tried again, once the site has answered any. Default 30 seconds. */
  patienceMs?: number;
  /** Called once for each request that has to wait. */
  onRetry?: (error: Error) => void;
  /** In place of the global one. */
  fetch?: (url: URL, request: RequestInit) => Promise<Response>;
}

export interface RequestParts {
  params?: Record<string, string | number>;
  query?: Record<string, string | number | boolean | undefined>;
  body?: unknown;
  /** Makes the request's body, afresh for each attempt. */
  content?: () => RequestInit['body'];
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

/** No answer came, so the request may or may not have been carried out. */
export class UnreachableError extends Error {
  override readonly name = 'UnreachableError';
}

export class Transport {
  private hasAnswered = false;

  constructor(private readonly options: ClientOptions) {}

  async call(route: Route, parts: RequestParts): Promise<unknown> {
    const { patienceMs = 30_000, onRetry } = this.options;
    const repeatable = route.method === 'GET' || route.method === 'PUT' || route.repeatable;
    let giveUpAt: number | undefined;
    for (let attempt = 0; ; attempt++) {
      try {
        return await this.attempt(route, parts);
      } catch (error) {
        parts.signal?.throwIfAborted();
        const mayPass =
          error instanceof UnreachableError ||
          (error instanceof Problem && error.status >= 500 && error.status !== DISK_FULL);
        giveUpAt ??= Date.now() + patienceMs;
        if (!mayPass || !repeatable || !this.hasAnswered || Date.now() >= giveUpAt) throw error;
        if (attempt === 1) onRetry?.(error);
        await pause(Math.min(2000, 100 * 2 ** attempt), parts.signal);
      }
    }
  }

  private async attempt(route: Route, parts: RequestParts): Promise<unknown> {
    const type = route.upload ?? (route.body && 'application/json');
    const unreachable = (error: Error): never => {
      const cause = (error.cause ?? error) as Error & { code?: string };
      throw new UnreachableError(`Cannot reach ${this.options.url} (${cause.code ?? cause.message}).`, {
        cause,
      });
    };
    const response = await (this.options.fetch ?? fetch)(this.urlOf(route, parts), {
      method: route.method,
      headers: {
        ...parts.headers,
        ...(this.options.apiKey
          ? { authorization: `Bearer ${this.options.apiKey}` }
          : { [CSRF_HEADER]: '1' }),
        ...(type && { 'content-type': type }),
      },
      body: parts.content ? parts.content() : JSON.stringify(parts.body),
      duplex: 'half',
      // With anything else, Node keeps a copy of a streamed body in memory, in case it must be sent on.
      redirect: 'error',
      window: null,
      signal: parts.signal,
    }).catch(unreachable);
    if (response.ok && route.download) return response;

    const text = await response.text().catch(unreachable);
    const isJson = /json/.test(response.headers.get('content-type') ?? '');
    if (!response.ok || (route.response && !isJson)) {
      const { detail } = (isJson ? JSON.parse(text) : {}) as { detail?: string };
      throw new Problem(
        response.status,
        detail ?? `${this.options.url} answered ${response.status}, but not as a Larmor site does.`,
      );
    }
    this.hasAnswered = true;
    return route.response && JSON.parse(text);
  }

  private urlOf(route: Route, { params = {}, query = {} }: RequestParts): URL {
    const path = route.path.replace(/:(\w+)/g, (_, name: string) => encodeURIComponent(params[name] ?? ''));
    const url = new URL(this.options.url.replace(/\/+$/, '') + route.prefix + path);
    for (const [name, value] of Object.entries(query))
      if (value !== undefined) url.searchParams.set(name, String(value));
    return url;
  }
}
