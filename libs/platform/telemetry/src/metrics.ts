// Every metric that a service records. Until `startMetrics` loads the SDK, recording does nothing.
import { metrics, type Attributes, type Counter, type Histogram } from '@opentelemetry/api';

const SECONDS = { explicitBucketBoundaries: [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600] };

interface Instruments {
  requests: Histogram;
  attempts: Histogram;
  files: Counter;
  bytes: Counter;
}

let made: Instruments | undefined;

/** Made at first use, because an instrument that is made before the SDK starts never records. */
function instruments(): Instruments {
  const meter = metrics.getMeter('larmor');
  return (made ??= {
    requests: meter.createHistogram('larmor_request_seconds', {
      description: 'API requests',
      advice: SECONDS,
    }),
    attempts: meter.createHistogram('larmor_event_seconds', {
      description: 'Attempts to handle an event',
      advice: SECONDS,
    }),
    files: meter.createCounter('larmor_files', { description: 'Source files that passed a stage' }),
    bytes: meter.createCounter('larmor_bytes', { description: 'The size of those files' }),
  });
}

export function recordRequest(
  seconds: number,
  labels: { method: string; route: string; status: number },
): void {
  instruments().requests.record(seconds, labels);
}

export function recordAttempt(seconds: number, labels: { type: string; outcome: 'done' | 'failed' }): void {
  instruments().attempts.record(seconds, labels);
}

/** A measure of work, not a ledger: files that a retry goes through again may count again. */
export function recordFiles(stage: string, files: { size: number }[]): void {
  instruments().files.add(files.length, { stage });
  instruments().bytes.add(
    files.reduce((sum, { size }) => sum + Number(size), 0),
    { stage },
  );
}

/** A gauge whose values are read at each scrape. */
export function observe(
  name: string,
  description: string,
  read: () => Promise<[number, Attributes?][]>,
): void {
  const gauge = metrics.getMeter('larmor').createObservableGauge(name, { description });
  gauge.addCallback(async (result) => {
    for (const [value, labels] of await read()) result.observe(value, labels);
  });
}
