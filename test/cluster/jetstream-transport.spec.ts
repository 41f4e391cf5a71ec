import { publish } from '@larmor/bus';
import { SUBSCRIPTIONS } from '@larmor/contracts';
import { AckPolicy } from 'nats';
import { setTimeout as sleep } from 'node:timers/promises';
import { useTestDatabase } from '../support/database';
import { ATTEMPTS, gate, transportContract, units, useTransports } from '../support/transport-contract';
import { waitFor } from '../support/wait';
import { startNats } from './support/nats-server';

const ACK_WAIT_MS = 2000;
const postgres = useTestDatabase();
let nats, connection, manager;

beforeAll(async () => {
  nats = await startNats();
  connection = await nats.connect();
  manager = await connection.jetstreamManager();
});
afterAll(async () => {
  await connection?.close();
  await nats?.stop();
});

const rig = useTransports(() => ({
  database: { url: postgres.url, poolSize: 8 },
  bus: {
    ...{ kind: 'nats', servers: [nats.url], user: nats.user, password: nats.password },
    ...{ replicas: 1, ackWaitMs: ACK_WAIT_MS, relays: true },
  },
}));

const consumer = () => manager.consumers.info('LARMOR', 'deid_series_found');

transportContract(rig);

it("makes a consumer for each subscription, and removes an older release's but not an outsider's", async () => {
  const transport = await rig.start([]);
  const { description } = (await consumer()).config;
  const extra = { ack_policy: AckPolicy.Explicit, filter_subject: 'larmor.file.created' };
  await manager.consumers.add('LARMOR', { ...extra, durable_name: 'retired', description });
  await manager.consumers.add('LARMOR', { ...extra, durable_name: 'outsider' });
  await manager.consumers.delete('LARMOR', 'deid_series_found');
  await expect(transport.ping()).rejects.toThrow('larmor admin migrate');

  await transport.prepare();
  const own = Object.entries(SUBSCRIPTIONS).flatMap(([service, types]) =>
    types.map((type) => `${service}.${type}`.replaceAll('.', '_')),
  );
  const names = (await manager.consumers.list('LARMOR').next()).map(({ name }) => name);
  expect(names.sort()).toEqual([...own, 'outsider'].sort());
});

it('spreads a backlog over replicas, with none taking more than it has room for', async () => {
  const [held, seen] = [gate(), []];
  await publish(rig.db, 'series.found', units(20));
  for (const replica of [1, 2, 3, 4]) await rig.start([{ handle: () => (seen.push(replica), held) }]);
  await waitFor('every replica to be busy', () => seen.length === 8);
  expect(seen.toSorted()).toEqual([1, 1, 2, 2, 3, 3, 4, 4]);
  expect(await consumer()).toMatchObject({ num_pending: 12, num_ack_pending: 8 });
  held.open();
  await rig.allHandled();
  expect(seen).toHaveLength(20);
  await waitFor(
    'the stream to empty',
    async () => (await manager.streams.info('LARMOR')).state.messages === 0,
  );
});

it('keeps long work from being delivered again', async () => {
  let calls = 0;
  await rig.start([{ handle: () => (calls++, sleep(2.5 * ACK_WAIT_MS)) }]);
  await publish(rig.db, 'series.found', units(1));
  await rig.allHandled();
  expect(calls).toBe(1);
});

it('drops the repeat from a relay that died between sending and committing', async () => {
  await rig.start([]);
  await publish(rig.db, 'series.found', units(1));
  const relayed = () =>
    waitFor('the relay', async () => (await rig.waiting()).some(({ attempts }) => attempts === 1));
  await relayed();
  await rig.db.updateTable('outbox').set({ relayedAt: null, attempts: 0 }).execute();
  await relayed();
  expect(await consumer()).toMatchObject({ num_pending: 1 });
  await rig.start([{ handle: async () => undefined }]);
  await rig.allHandled();
});

it('sends an event again that JetStream has lost', async () => {
  await rig.start([]);
  const [[data], seen] = [units(1), []];
  await publish(rig.db, 'series.found', data);
  await waitFor('the relay', async () => (await consumer()).num_pending === 1);
  await manager.streams.purge('LARMOR');
  await rig.start([{ handle: async (event) => seen.push(event.data) }]);
  await rig.allHandled();
  expect(seen).toEqual([data]);
});

it('does not count failures during an outage against an event', async () => {
  let [calls, isDown] = [0, false];
  async function handle() {
    isDown = ++calls <= ATTEMPTS;
    if (isDown) throw new Error('the store is down');
  }
  async function isOutage() {
    const wasDown = isDown;
    isDown = false;
    return wasDown;
  }
  await rig.start([{ handle }], { isOutage });
  await publish(rig.db, 'series.found', units(1));
  await rig.allHandled();
  expect([calls, await rig.parked()]).toEqual([ATTEMPTS + 1, []]);
});

it('parks an event that each replica died over, and drops a message that is no event', async () => {
  await rig.start([]);
  await publish(rig.db, 'series.found', units(1));
  const dying = await connection.jetstream().consumers.get('LARMOR', 'deid_series_found');
  for (let taken = 0; taken < ATTEMPTS; taken++) (await dying.next()).nak();
  await connection.jetstream().publish('larmor.series.found', 'not JSON');

  const seen = [];
  await rig.start([{ handle: async (event) => seen.push(event) }]);
  await rig.allHandled();
  await waitFor('the consumer to empty', async () => {
    const { num_pending, num_ack_pending } = await consumer();
    return num_pending + num_ack_pending === 0;
  });
  expect(seen).toEqual([]);
  expect(await rig.parked()).toMatchObject([{ error: expect.stringContaining('process ended') }]);
});
