// The stream and its consumers, as they follow from SUBSCRIPTIONS. Autoscalers know them by these names.
import { ConfigError, type NatsConfig } from '@larmor/config';
import { SUBSCRIPTIONS, type EventType, type WorkerName } from '@larmor/contracts';
import { AckPolicy, nanos, RetentionPolicy, StorageType, type JetStreamManager, type NatsError } from 'nats';

export const STREAM = 'LARMOR';

/** Tells Larmor's own consumers from those of outside programs. */
const OWN = 'Made by larmor admin migrate';
const STREAM_NOT_FOUND = 10_059;
/** Too many consumers or streams, no JetStream, subjects that another stream has, and a demand for `max_bytes`. */
const UNFIT_ACCOUNT = [10_026, 10_027, 10_039, 10_065, 10_113];

export interface Route {
  service: WorkerName;
  type: EventType;
}

export const ROUTES: Route[] = Object.entries(SUBSCRIPTIONS).flatMap(([service, types]) =>
  types.map((type) => ({ service: service as WorkerName, type })),
);

export function subjectOf(type: string): string {
  return `larmor.${type}`;
}

export function consumerOf({ service, type }: Route): string {
  return `${service}_${type.replaceAll('.', '_')}`;
}

export function servicesFor(type: string): WorkerName[] {
  return ROUTES.filter((route) => route.type === type).map(({ service }) => service);
}

export async function createTopology(
  manager: JetStreamManager,
  { replicas, ackWaitMs }: NatsConfig,
): Promise<void> {
  const stream = { subjects: [subjectOf('>')], num_replicas: replicas };
  await manager.streams.update(STREAM, stream).catch((error: NatsError) => {
    if (error.api_error?.err_code !== STREAM_NOT_FOUND) throw error;
    // Interest keeps an event until every consumer of its subject has acknowledged it.
    return manager.streams.add({
      ...stream,
      name: STREAM,
      retention: RetentionPolicy.Interest,
      storage: StorageType.File,
    });
  });

  const existing = new Map<string, string | undefined>();
  for await (const { name, config } of manager.consumers.list(STREAM)) existing.set(name, config.description);
  // No limits: a handler parks what keeps failing, and a replica asks only for what it has room for.
  const settings = { description: OWN, ack_wait: nanos(ackWaitMs), max_deliver: -1, max_ack_pending: -1 };
  for (const route of ROUTES) {
    const name = consumerOf(route);
    const identity = {
      durable_name: name,
      filter_subject: subjectOf(route.type),
      ack_policy: AckPolicy.Explicit,
    };
    await (existing.delete(name)
      ? manager.consumers.update(STREAM, name, settings)
      : manager.consumers.add(STREAM, { ...identity, ...settings }));
  }
  // One that an older release had would keep its events for ever.
  for (const [name, description] of existing)
    if (description === OWN) await manager.consumers.delete(STREAM, name);
}

/** Tells what waiting will not mend from a server that is still starting. */
export function explainRefusal(error: NatsError): never {
  const { err_code = 0, description } = error.api_error ?? {};
  if (!UNFIT_ACCOUNT.includes(err_code)) throw error;
  throw new ConfigError(
    `Cannot use NATS (${description}). Larmor needs an account with JetStream, for one stream of no set size on ${subjectOf('>')} and its ${ROUTES.length} consumers.`,
  );
}

export async function requireTopology(manager: JetStreamManager): Promise<void> {
  const missing = new Set(ROUTES.map(consumerOf));
  try {
    for await (const { name } of manager.consumers.list(STREAM)) missing.delete(name);
  } catch (error) {
    if ((error as NatsError).api_error?.err_code !== STREAM_NOT_FOUND) throw error;
  }
  if (missing.size > 0)
    throw new Error(`JetStream lacks ${missing.size} of the consumers. "larmor admin migrate" makes them.`);
}
