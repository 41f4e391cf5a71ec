import Ajv from 'ajv';
import { randomUUID } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { Broker } from '../../libs/platform/bus/src/jetstream/broker';
import { dicomWebOf, startReceiver } from '../support/pacs';
import { instance } from '../support/scans';
import { useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();

const snapshot = async ({ id }) => (await site.client.createSnapshot({ body: { project_id: id } })).id;

/** `events` grows as they come, and `ended` resolves when the stream does. */
async function listen(user, query = {}, headers = {}) {
  const stop = new AbortController();
  const { body } = await user.client.streamEvents({ query, headers, signal: stop.signal });
  const events = [];
  async function read() {
    let rest = '';
    for await (const text of body.pipeThrough(new TextDecoderStream())) {
      const blocks = (rest + text).split('\n\n');
      rest = blocks.pop();
      for (const [, id, data] of blocks
        .map((block) => /^id: (.*)\nevent: .*\ndata: (.*)$/.exec(block))
        .filter(Boolean))
        events.push({ ...JSON.parse(data), streamId: id });
    }
  }
  const until = (count) => waitFor(`${count} events`, () => events.length >= count && events);
  return { events, until, ended: read().catch(() => undefined), stop: () => stop.abort() };
}

it('streams events that fit the AsyncAPI document, and resumes after the last one seen', async () => {
  const project = await site.newProject();
  const first = await listen(site, { project: project.id });
  await dicomWebOf(project).store([instance()]);
  const seen = await first.until(2);
  first.stop();
  const missed = await snapshot(project);

  const second = await listen(site, { project: project.id }, { 'last-event-id': seen[0].streamId });
  const resumed = await second.until(2);
  second.stop();

  expect(seen.map(({ type }) => type)).toEqual(['file.created', 'import.completed']);
  expect(resumed).toMatchObject([{ id: seen[1].id }, { data: { snapshot_id: missed } }]);
  const { messages } = (await site.client.getAsyncApi({})).components;
  const ajv = new Ajv({ validateFormats: false });
  for (const event of [...seen, ...resumed])
    expect(ajv.validate(messages[event.type].payload, event)).toBe(true);
  expect(ajv.validate(messages['file.created'].payload, seen[1])).toBe(false);
  await expect(listen(site, { after: randomUUID() })).rejects.toMatchObject({ status: 410 });
  await expect(listen(site, { types: 'series.found' })).rejects.toMatchObject({ status: 400 });
});

it("shows a member only their projects' events, for as long as they have the role and the key", async () => {
  const [own, other, kept] = [await site.newProject(), await site.newProject(), await site.newProject()];
  const member = await site.asNewUser(own.id, 'read-only');
  await site.client.grantRole({
    params: { id: kept.groupId, user: member.user },
    body: { role: 'read-only' },
  });
  const stream = await listen(member, { after: 'start' });

  for (const project of [other, own]) await snapshot(project);
  await stream.until(1);
  await site.client.revokeRole({ params: { id: own.id, user: member.user } });
  for (const project of [own, kept]) await snapshot(project);
  await stream.until(2);
  await member.client.revokeKey({ params: { id: (await member.client.listKeys({})).items[0].id } });
  await snapshot(kept);
  await stream.ended;

  expect(stream.events.map(({ data }) => data.project_id)).toEqual([own.id, kept.id]);
});

it('signs the webhooks of its scope and types, retries a refusal, follows no redirect, and logs each attempt', async () => {
  const [project, other] = [await site.newProject(), await site.newProject()];
  const receiver = await startReceiver(
    (response) => void (receiver.requests.length === 1 && response.writeHead(307, { location: '/moved' })),
  );
  const { id, secret } = await site.json(
    'webhook',
    'add',
    `${receiver.url}/hook`,
    '--event',
    'snapshot.created',
    '--in',
    `fw://${project.group}`,
  );

  await snapshot(other);
  await dicomWebOf(project).store([instance()]);
  const snapshot_id = await snapshot(project);
  await waitFor(
    'the delivery',
    async () =>
      (await site.client.listWebhookDeliveries({ params: { id }, query: { status: 'delivered' } })).items[0],
  );

  const log = await site.json('webhook', 'logs', id);
  expect(log).toMatchObject([
    { attempts: [{ http_status: 307 }, { http_status: 200, error: null }], next_attempt: null },
  ]);
  expect(receiver.requests.map(({ url, headers }) => [url, headers['webhook-id']])).toEqual(
    Array(2).fill(['/hook', log[0].event_id]),
  );
  const { body, headers } = receiver.requests[1];
  expect(new Webhook(secret).verify(body, headers)).toMatchObject({
    type: 'snapshot.created',
    data: { snapshot_id },
  });
  expect(() => new Webhook(secret).verify(`${body} `, headers)).toThrow();
  expect(JSON.stringify(await site.client.listWebhooks({}))).not.toContain(secret);
  expect(await site.server.placesHolding(secret)).toEqual([]);
  await site.client.removeWebhook({ params: { id } });
});

// An embedded site has no broker.
if (globalThis.sharedClusterView)
  it('gives an outside consumer on JetStream the same event as the stream', async () => {
    const project = await site.newProject();
    const { components, channels } = await site.client.getAsyncApi({});
    const broker = new Broker(site.server.config.bus);
    const { consumers } = await broker.manager();
    const { name } = await consumers.add('LARMOR', {
      durable_name: project.group,
      filter_subject: channels['snapshot.created'].address,
      ack_policy: 'explicit',
    });
    const stream = await listen(site, { project: project.id });

    await snapshot(project);
    const [{ id }] = await stream.until(1);
    const consumer = await (await broker.client()).consumers.get('LARMOR', name);
    const event = await waitFor('the event', async () =>
      [(await consumer.next())?.json()].find((each) => each?.id === id),
    );

    expect(new Ajv({ validateFormats: false }).validate(components.messages[event.type].payload, event)).toBe(
      true,
    );
    stream.stop();
    await consumers.delete('LARMOR', name);
    await broker.close();
  });
