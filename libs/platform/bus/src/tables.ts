import type { JsonObject } from '@larmor/contracts';
import type { Json } from '@larmor/db';
import type { Generated, Selectable } from 'kysely';

declare module '@larmor/db' {
  interface Tables {
    outbox: OutboxTable;
    parked_event: ParkedEventTable;
    public_event: PublicEventTable;
  }
}

export interface OutboxTable {
  id: string;
  type: string;
  data: Json<JsonObject>;
  traceparent: string | null;
  createdAt: Generated<Date>;
  /** How often it was dispatched in process, or relayed to the broker, which counts deliveries for itself. */
  attempts: Generated<number>;
  dueAt: Generated<Date>;
  /** A relayed event stays until each service has handled it, so that one which the broker loses is sent again. */
  relayedAt: Date | null;
  handledBy: Generated<string[]>;
}
export type OutboxRow = Selectable<OutboxTable>;

export interface ParkedEventTable {
  id: string;
  type: string;
  data: Json<JsonObject>;
  service: string;
  attempts: number;
  error: string;
  parkedAt: Generated<Date>;
}
export type ParkedEventRow = Selectable<ParkedEventTable>;

export interface PublicEventTable {
  id: string;
  type: string;
  data: Json<JsonObject>;
  projectId: string | null;
  createdAt: Generated<Date>;
  /** Given after its commit, so that a reader who has seen one position never misses an earlier one. */
  position: number | null;
}
export type PublicEventRow = Selectable<PublicEventTable>;
