// The events that outside systems may rely on. All others are the services' own business, and may change.
import { z } from 'zod';
import { EVENT_SCHEMAS, type EventData, type EventType, type LarmorEvent } from './events';
import { VERSION } from './version';

export const PUBLIC_EVENTS = {
  'import.completed': 'Every file of an import has an outcome. Some may be held or have failed.',
  'file.created': 'A file, or a new version of one, is stored.',
  'snapshot.created': 'A snapshot of a project was taken.',
  'job.completed': 'A gear has run, and its outputs are stored.',
  'job.failed': 'A job failed, and no retry follows by itself.',
  'export.completed': 'Every file of an export has an outcome. Some may have failed.',
  'dataset.rendered': 'A new version of a dataset is ready.',
  'transfer.held':
    'Data from a PACS waits for a site admin. It is of no project, so only site admins see it.',
} as const satisfies Partial<Record<EventType, string>>;

export type PublicEventType = keyof typeof PUBLIC_EVENTS;
export const PUBLIC_EVENT_TYPES = Object.keys(PUBLIC_EVENTS) as PublicEventType[];

/** As a webhook or the event stream delivers it. Its `type` tells what its `data` is. */
export type PublicEvent = {
  [Type in PublicEventType]: Omit<LarmorEvent, 'type' | 'data'> & { type: Type; data: EventData<Type> };
}[PublicEventType];

export function asyncApiDocument(): Record<string, unknown> {
  const eachType = (make: (type: PublicEventType) => object): object =>
    Object.fromEntries(PUBLIC_EVENT_TYPES.map((type) => [type, make(type)]));
  return {
    asyncapi: '3.0.0',
    info: {
      title: 'Larmor events',
      version: VERSION,
      description:
        'Each address is a JetStream subject in the stream LARMOR. The same messages come as server-sent events and as webhooks.',
    },
    defaultContentType: 'application/cloudevents+json',
    channels: eachType((type) => ({
      address: `larmor.${type}`,
      messages: { [type]: { $ref: `#/components/messages/${type}` } },
    })),
    operations: eachType((type) => ({ action: 'send', channel: { $ref: `#/channels/${type}` } })),
    components: {
      messages: eachType((type) => ({ name: type, summary: PUBLIC_EVENTS[type], payload: payloadOf(type) })),
    },
  };
}

/** As `input`, which allows further keys: a version may gain some. */
function payloadOf(type: PublicEventType): object {
  const envelope = z.object({
    specversion: z.literal('1.0'),
    id: z.uuid().describe('The same on every delivery, and by every way'),
    source: z.literal('larmor'),
    type: z.literal(type),
    time: z.iso.datetime(),
    datacontenttype: z.literal('application/json'),
    dataschema: z.literal(`urn:larmor:event:${type}:1`),
    traceparent: z.string().optional(),
    data: EVENT_SCHEMAS[type],
  });
  const { $schema, ...schema } = z.toJSONSchema(envelope, { target: 'draft-7', io: 'input' });
  return schema;
}
