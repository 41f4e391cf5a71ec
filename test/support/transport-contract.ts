import { openTransport, publish, publishSoon, replay } from '@larmor/bus';
import { SUBSCRIPTIONS } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { log } from '@larmor/telemetry';
import { randomUUID } from 'node:crypto';
import { waitFor } from './wait';

export const ATTEMPTS = 3;

export const units = (count) =>
  Array.from({ length: count }, () => ({ run_id: randomUUID(), unit_id: randomUUID() }));

/** A promise that is resolved from outside. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

/** Opens transports for a test, and drains them after it. `getConfig` gives { bus, database }, migrated. */
export function useTransports(getConfig) {
  const opened = [];
  const rig = {
    /** The runs that parking has marked. */
    stuck: [],
    parked: () => rig.db.selectFrom('parked_event').selectAll().execute(),
    waiting: () => rig.db.selectFrom('outbox').selectAll().execute(),
    /** A subscription is to deid's series.found unless it says otherwise. */
    async start(subscriptions, { isOutage = async () => false, bus } = {}) {
      const config = getConfig();
      const settings = { ...config, bus: { ...config.bus, ...bus }, tuning: { eventAttempts: ATTEMPTS } };
      const markStuck = async (_tx, ...stuck) => rig.stuck.push(stuck);
      const transport = await openTransport(settings, rig.db, isOutage, markStuck);
      opened.push(transport);
      await transport.prepare();
      for (const subscription of subscriptions)
        transport.subscribe({ service: 'deid', type: 'series.found', concurrency: 2, ...subscription });
      await transport.start();
      return transport;
    },
    allHandled: () => waitFor('the outbox to empty', async () => (await rig.waiting()).length === 0),
  };
  beforeAll(() => {
    log.level = 'silent';
    rig.db = new Database(getConfig().database);
  });
  afterEach(() => Promise.all(opened.splice(0).map((transport) => transport.drain())));
  afterAll(() => rig.db.close());
  return rig;
}

/** What every EventTransport must do. */
export function transportContract(rig) {
  it('lets one waiting event stand in for the same one, and for no other', async () => {
    const [often, once] = units(2);
    const seen = [];
    await rig.db.inTransaction(async (tx) => {
      for (const unit of [often, once, often, often]) await publishSoon(tx, 'series.found', unit);
    });
    await rig.start([{ concurrency: 1, handle: async ({ data }) => seen.push(data) }]);
    await rig.allHandled();
    expect(seen).toEqual([often, once]);
  });

  it('delivers what was committed, before or after the start, as CloudEvents, and nothing that was rolled back', async () => {
    const [early, late, undone] = units(3);
    const seen = [];
    await publish(rig.db, 'series.found', early);
    await (await rig.start([{ handle: async (event) => seen.push(event) }])).ping();
    const rolledBack = rig.db.inTransaction(async (tx) => {
      await publish(tx, 'series.found', undone);
      throw new Error('undo');
    });
    await expect(rolledBack).rejects.toThrow('undo');
    await publish(rig.db, 'series.found', late);
    await rig.allHandled();

    const envelope = {
      specversion: '1.0',
      type: 'series.found',
      dataschema: 'urn:larmor:event:series.found:1',
    };
    expect(seen).toMatchObject([early, late].map((data) => ({ ...envelope, data })));
  });

  it('gives an event to each service that subscribes, and keeps none that has no subscriber', async () => {
    const seen = [];
    const services = Object.keys(SUBSCRIPTIONS).filter((name) =>
      SUBSCRIPTIONS[name].includes('maintenance.due'),
    );
    await rig.start(
      services.map((service) => ({
        ...{ service, type: 'maintenance.due' },
        handle: async () => seen.push(service),
      })),
    );
    await publish(rig.db, 'maintenance.due', {});
    await publish(rig.db, 'export.completed', { export_id: randomUUID(), project_id: randomUUID() });
    await rig.allHandled();
    expect([seen.sort(), services.length > 1]).toEqual([services.sort(), true]);
  });

  it('handles no more at once than it is told, while another type goes past the queue', async () => {
    const [held, seen] = [gate(), []];
    await rig.start([
      { handle: ({ data }) => (seen.push(data.unit_id), held) },
      { service: 'hierarchy', type: 'file.staged', handle: async () => seen.push('other') },
    ]);
    await publish(rig.db, 'series.found', units(700));
    await waitFor('the lane to fill', () => seen.length >= 2);
    await publish(rig.db, 'file.staged', units(1));
    await waitFor('the other type', () => seen.includes('other'));
    expect(seen).toHaveLength(3);

    held.open();
    await rig.allHandled();
    expect(new Set(seen).size).toBe(701);
  });

  it('tries again after a failure, then parks the event, which can be replayed', async () => {
    let [calls, isBroken] = [0, true];
    async function handle() {
      calls++;
      if (isBroken) throw new Error('out of order');
    }
    await rig.start([{ handle }]);
    const [data] = units(1);
    await publish(rig.db, 'series.found', data);
    await rig.allHandled();
    const parked = await rig.parked();
    expect(parked).toMatchObject([
      { service: 'deid', data, attempts: ATTEMPTS, error: 'Error: out of order' },
    ]);
    expect(rig.stuck.at(-1)).toEqual([data.run_id, expect.stringContaining(`events replay ${parked[0].id}`)]);

    isBroken = false;
    const unstuck = [];
    expect(await replay(rig.db, parked[0].id, async (_tx, id) => unstuck.push(id))).toBe(true);
    await rig.allHandled();
    expect([calls, await rig.parked(), unstuck]).toEqual([ATTEMPTS + 1, [], [data.run_id]]);
  });

  it('finishes what is under way when it drains, and leaves the rest to its successor', async () => {
    const [held, story] = [gate(), []];
    async function handle() {
      story.push('began');
      await held;
      story.push('ended');
    }
    const first = await rig.start([{ concurrency: 1, handle }]);
    await publish(rig.db, 'series.found', units(2));
    await waitFor('the first event', () => story.length > 0);
    const drained = first.drain().then(() => story.push('drained'));
    setTimeout(held.open, 200);
    await drained;

    await rig.start([{ handle: async () => story.push('successor') }]);
    await rig.allHandled();
    expect(story).toEqual(['began', 'ended', 'drained', 'successor']);
  });
}
