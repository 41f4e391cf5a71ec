// The few HTTP calls that the Docker and Kubernetes runners make. Their client packages are many times this product's size.
import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as secureRequest, type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

export interface Call {
  query?: Record<string, string>;
  json?: object;
  tar?: AsyncIterable<Buffer>;
  headers?: Record<string, string>;
  /** Without one, the call has a minute. */
  signal?: AbortSignal;
}

const KEEP_ALIVE_MS = 30_000;

/** `status` is 0 if there was no answer. Only Kubernetes gives a `reason`. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly reason?: string,
  ) {
    super(message);
  }
}

export function unless(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof ApiError && statuses.includes(error.status)) return undefined;
    throw error;
  };
}

export class RemoteApi {
  /** `address` is an http, https or unix URL. `settings` are read for each call, as a token may be rotated. */
  constructor(
    private readonly address: string,
    private readonly settings: () => RequestOptions = () => ({}),
  ) {}

  async json<T>(method: string, path: string, call?: Call): Promise<T> {
    const body = await text(await this.open(method, path, call)).catch((error: Error) =>
      Promise.reject(new ApiError(0, error.message)),
    );
    return (body ? JSON.parse(body) : undefined) as T;
  }

  async open(
    method: string,
    path: string,
    { query, json, tar, headers, signal }: Call = {},
  ): Promise<IncomingMessage> {
    const { protocol, hostname, port, pathname } = new URL(this.address);
    const settings = this.settings();
    const type = tar ? 'application/x-tar' : json && 'application/json';
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const fail = (error: NodeJS.ErrnoException): void =>
        reject(
          signal?.aborted
            ? signal.reason
            : new ApiError(0, `${this.address} cannot be reached (${error.code ?? error.message})`),
        );
      const request = (protocol === 'https:' ? secureRequest : plainRequest)(
        {
          ...settings,
          ...(protocol === 'unix:'
            ? { socketPath: pathname }
            : { hostname: hostname.replace(/^\[|\]$/g, ''), port }),
          ...{ method, agent: false, signal: signal ?? AbortSignal.timeout(60_000) },
          path: query ? `${path}?${new URLSearchParams(query)}` : path,
          headers: { ...settings.headers, ...headers, ...(type && { 'content-type': type }) },
        },
        resolve,
      ).on('error', fail);
      // A log can be silent for hours, and a load balancer forgets an idle connection without a word.
      request.setSocketKeepAlive(true, KEEP_ALIVE_MS);
      if (tar) pipeline(tar, request).catch(fail);
      else request.end(json && JSON.stringify(json));
    });
    const status = response.statusCode ?? 0;
    if (status < 300) return response;
    const { message, reason } = failureIn(await text(response).catch(() => ''));
    throw new ApiError(status, message || `it answered ${status}`, reason);
  }
}

function failureIn(body: string): { message?: string; reason?: string } {
  try {
    return { ...(JSON.parse(body) as object) };
  } catch {
    return { message: body.slice(0, 300).trim() };
  }
}
