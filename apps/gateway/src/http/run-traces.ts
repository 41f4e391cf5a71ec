import type { Database } from '@larmor/db';
import { findRun, noteRunTrace } from '@larmor/runs';
import { currentTraceparent, isTracing } from '@larmor/telemetry';
import type { FastifyRequest } from 'fastify';
import { routeOf } from './served-routes';

const RUN_PATH = /^\/(?:imports|exports)(\/:id\b.*)?$/;

/** Makes one trace of the many requests that open a run, upload to it and seal it. It never fails a request. */
export class RunTraces {
  constructor(private readonly database: () => Database) {}

  async parentOf(request: FastifyRequest): Promise<string | undefined> {
    if (roleOf(request) !== 'continues') return undefined;
    const { id } = request.params as { id: string };
    const run = await findRun(this.database(), id).catch(() => undefined);
    return run?.traceparent ?? undefined;
  }

  /** Call with the request's span active, before the caller has the answer. */
  async remember(request: FastifyRequest, answer: unknown): Promise<void> {
    const { id } = Object(answer) as { id?: string };
    if (!id || roleOf(request) !== 'opens') return;
    await noteRunTrace(this.database(), id, currentTraceparent() ?? null).catch(() => undefined);
  }
}

/** Reads stay out of a run's trace, which polling would fill. */
function roleOf(request: FastifyRequest): 'opens' | 'continues' | undefined {
  const match = isTracing() && request.method !== 'GET' && RUN_PATH.exec(routeOf(request)?.path ?? '');
  if (!match) return undefined;
  return match[1] ? 'continues' : 'opens';
}
