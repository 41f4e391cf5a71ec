import type { LarmorEvent } from '@larmor/contracts';
import { describeError, inSpan, log, markFailed, recordAttempt } from '@larmor/telemetry';
import type { Subscription } from './event-transport';
import { runIdIn, type Failure } from './parking';

/** Runs a handler once, traced, measured and logged. `attempts` counts this one. */
export function attempt(
  { service, handle }: Subscription,
  event: LarmorEvent,
  attempts: number,
  maxAttempts: number,
): Promise<Failure | undefined> {
  const { id, type, traceparent } = event;
  const run = runIdIn(event.data);
  const attributes = { 'messaging.message.id': id, 'larmor.run_id': run, 'larmor.attempt': attempts };
  return inSpan({ name: `process ${type}`, kind: 'consumer', traceparent, attributes }, async (span) => {
    const started = performance.now();
    let failure: Failure | undefined;
    try {
      if (attempts > maxAttempts) throw new Error('the process ended during the last attempt');
      await handle(event);
      log.debug({ event: id, type, run, attempts }, 'handled an event');
    } catch (thrown) {
      const error = describeError(thrown);
      log.warn({ event: id, type, run, handler: service, attempts, error }, 'an event handler failed');
      markFailed(span, error.message);
      failure = { service, attempts, error: error.message };
    }
    recordAttempt((performance.now() - started) / 1000, { type, outcome: failure ? 'failed' : 'done' });
    span.end();
    return failure;
  });
}
