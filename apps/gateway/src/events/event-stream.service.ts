import { findPublicEvents, readPublicEvents, toEvent, type PublicEventRow } from '@larmor/bus';
import { eventTypesSchema, idSchema, Problem, PUBLIC_EVENT_TYPES, type EventQuery } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { dispatchEvents } from '@larmor/webhooks';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { CallerService } from '../access/caller.service';
import { parseInput } from '../http/parse-input';
import { EventFeed } from './event.feed';

/** Proxies close a connection that is silent for long. */
const HEARTBEAT_MS = 15_000;
const BATCH = 500;
const STREAMS_PER_USER = 100;

interface Reader {
  /** Who it is as of now, or nobody once its key no longer works. */
  caller(): Promise<Caller | undefined>;
  projectId?: string;
  types: string[];
}

/** Server-sent events. An event's id is its own, never its position, whose gaps would tell of other projects. */
@Injectable()
export class EventStreamService implements OnModuleDestroy {
  private readonly open = new Map<AbortController, string>();

  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
    private readonly callers: CallerService,
    private readonly feed: EventFeed,
  ) {}

  async stream(caller: Caller, query: EventQuery, reply: FastifyReply): Promise<void> {
    const project = query.project ? await this.access.project(caller, 'read data', query.project) : undefined;
    const lastSeen = reply.request.headers['last-event-id'];
    const types = query.types
      ? parseInput(
          eventTypesSchema,
          query.types.split(',').map((type) => type.trim()),
        )
      : PUBLIC_EVENT_TYPES;
    const after = await this.positionOf(lastSeen ? String(lastSeen) : query.after);
    if ([...this.open.values()].filter((userId) => userId === caller.id).length >= STREAMS_PER_USER)
      throw new Problem(429, `A user can have ${STREAMS_PER_USER} event streams open. Close one first.`);

    const ending = new AbortController();
    this.open.set(ending, caller.id);
    const end = (): void => {
      this.open.delete(ending);
      ending.abort();
    };
    if (reply.raw.destroyed) return end();
    reply.raw.once('close', end);
    const reader: Reader = {
      caller: () =>
        this.callers
          .identify(caller.credential)
          .catch((error: Error) => (error instanceof Problem ? undefined : Promise.reject(error))),
      projectId: project?.id,
      types,
    };
    await reply
      .headers({
        'content-type': 'text/event-stream',
        'cache-control': 'no-store',
        'x-accel-buffering': 'no',
      })
      .send(Readable.from(this.follow(reader, after, ending.signal), { objectMode: false }));
  }

  /** The server cannot close while a stream is open. Its reader resumes elsewhere. */
  onModuleDestroy(): void {
    for (const ending of this.open.keys()) ending.abort();
  }

  private async positionOf(after?: string): Promise<number> {
    if (after === 'start') return 0;
    // Also for a named event, since a webhook or JetStream may have brought it before it was numbered.
    const last = await dispatchEvents(this.db);
    if (after === undefined) return last;
    const [event] = idSchema.safeParse(after).success ? await findPublicEvents(this.db, [after]) : [];
    if (!event?.position)
      throw new Problem(
        410,
        'That event is not kept, so some after it may be gone too. To read all that are kept, use after=start.',
      );
    return event.position;
  }

  private async *follow(reader: Reader, start: number, ending: AbortSignal): AsyncGenerator<string> {
    yield 'retry: 2000\n\n';
    let [after, spokeAt] = [start, Date.now()];
    while (!ending.aborted) {
      const upTo = this.feed.position;
      // Afresh each time, and after the position, so that a role that is taken away ends its events at once.
      const caller = await reader.caller();
      if (!caller) return;
      const events = await this.read(caller, reader, after, upTo);
      // On a fixed beat, so that its timing says nothing of the events that this reader may not see.
      if (Date.now() - spokeAt >= HEARTBEAT_MS) {
        spokeAt += HEARTBEAT_MS;
        yield ':\n\n';
      }
      for (const event of events)
        yield `id: ${event.id}\nevent: ${event.type}\ndata: ${JSON.stringify(toEvent(event))}\n\n`;
      after = events[BATCH - 1]?.position ?? (upTo > after ? upTo : after);
      if (after >= this.feed.position) await this.nextChange(ending, spokeAt + HEARTBEAT_MS - Date.now());
    }
  }

  private async read(
    caller: Caller,
    { projectId, types }: Reader,
    after: number,
    upTo: number,
  ): Promise<PublicEventRow[]> {
    const readable = caller.siteAdmin ? undefined : await this.access.projectIds(caller);
    const projectIds = projectId ? (readable?.filter((id) => id === projectId) ?? [projectId]) : readable;
    return readPublicEvents(this.db, { after, upTo, types, projectIds, limit: BATCH });
  }

  private async nextChange(ending: AbortSignal, limitMs: number): Promise<void> {
    if (ending.aborted) return;
    const over = new AbortController();
    const stop = (): void => over.abort();
    const timer = setTimeout(stop, Math.max(0, limitMs));
    ending.addEventListener('abort', stop);
    await once(this.feed.changes, 'advanced', { signal: over.signal }).catch(() => undefined);
    ending.removeEventListener('abort', stop);
    clearTimeout(timer);
  }
}
