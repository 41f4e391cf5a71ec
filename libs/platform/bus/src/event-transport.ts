import type { EventType, LarmorEvent, WorkerName } from '@larmor/contracts';

export interface Subscription {
  service: WorkerName;
  type: EventType;
  /** How many events of this type one process handles at once. */
  concurrency: number;
  handle(event: LarmorEvent): Promise<void>;
}

/** Carries events from the outbox to their handlers. One that keeps failing is retried with back-off, then parked. */
export abstract class EventTransport {
  /** Makes whatever must hold events for a service that is not running. Safe to repeat. */
  abstract prepare(): Promise<void>;

  /** Call before `start`. */
  abstract subscribe(subscription: Subscription): void;

  abstract start(): Promise<void>;

  /** Takes no more events, and resolves once those under way have ended. */
  abstract drain(): Promise<void>;

  /** Rejects unless events can flow. */
  abstract ping(): Promise<void>;
}

export function retryDelayMs(failedAttempts: number): number {
  return Math.min(60_000, 250 * 2 ** failedAttempts);
}
