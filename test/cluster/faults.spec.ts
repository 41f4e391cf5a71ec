import { writeTar } from '@larmor/archive';
import { hasEnded, pollUntil } from '@larmor/sdk';
import { headers } from 'nats';
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { runLarmor } from '../support/cli';
import { filesIn } from '../support/files';
import { expectOneRetry } from '../support/gear-faults';
import { scratchFolder } from '../support/scratch';
import { gate } from '../support/transport-contract';
import { waitFor } from '../support/wait';
import { MARKER, SERIES, useCluster } from './support/use-cluster';

const cluster = useCluster({ LARMOR_JOB_SILENCE_SECONDS: '4' });

/** Begins some work, and does `harm` once that waits to write to `table`. */
async function interrupt(table, begin, harm) {
  const block = await cluster.block(table);
  const work = await begin();
  await block.reached();
  await harm().finally(block.release);
  return work;
}

const kill = (name) => Promise.all(cluster.replicasOf(name).map((replica) => replica.stop('SIGKILL')));
const revive = (name) => Promise.all(cluster.replicasOf(name).map((replica) => replica.start()));
const logged = (text) => cluster.services.flatMap(({ log }) => log.split(text).slice(1)).length;

it.each([
  ['gateway', 'upload'],
  ['ingest', 'import_unit'],
  ['deid', 'staged_file'],
  ['hierarchy', 'instance'],
])('stores each instance once after kill -9 of every %s, while it writes to %s', async (name, table) => {
  const importing = await interrupt(table, cluster.beginImport, () => kill(name));
  await revive(name);
  await cluster.expectStoredOnce(importing);
});

it('gives one retry and one set of outputs after kill -9 of every batch service, in the middle of a job', () =>
  expectOneRetry(
    cluster.site,
    { kill: () => kill('batch'), revive: () => revive('batch') },
    'Its runner died.',
  ));

it('finishes an export, and an import beside it, after kill -9 of every export service', async () => {
  const earlier = await cluster.beginImport();
  await earlier.finished;
  const folder = scratchFolder();
  const begin = async () => [earlier.project.export(folder), await cluster.beginImport()];
  const [exporting, importing] = await interrupt('export_item', begin, () => kill('export'));
  await revive('export');

  expect(await exporting).toMatchObject({ status: 'completed', counts: { total: SERIES, done: SERIES } });
  expect(filesIn(folder)).toHaveLength(SERIES);
  await cluster.expectStoredOnce(importing);
});

it.each([
  ['nats', 'upload'],
  ['nats', 'staged_file'],
  ['postgres', 'upload'],
  ['postgres', 'instance'],
  ['s3', 'upload'],
  ['s3', 'staged_file'],
])('stores each instance once after %s crashes during a write to %s', async (name, table) => {
  const server = cluster[name].process;
  const failures = () => logged('a request failed') + logged('an event handler failed');
  const before = failures();
  const importing = await interrupt(table, cluster.beginImport, () => server.stop());
  await waitFor('the outage to be felt', async () =>
    name === 'nats'
      ? (await cluster.view.query('SELECT FROM outbox WHERE "relayedAt" IS NULL')).length > 0
      : failures() > before,
  );
  expect((await fetch(`${cluster.view.url}/readyz`)).status).toBe(503);
  await server.start();
  await cluster.expectStoredOnce(importing);
});

it('finishes an import after NATS loses all of its files, once the migration has run again', async () => {
  const importing = await interrupt('staged_file', cluster.beginImport, () => cluster.nats.process.stop());
  rmSync(cluster.nats.store, { recursive: true });
  await cluster.nats.process.start();
  expect(await runLarmor(['admin', 'migrate'], { env: cluster.env })).toMatchObject({ code: 0 });
  await cluster.expectStoredOnce(importing);
  expect(logged('that JetStream has lost')).toBeGreaterThan(0);
});

it('stores each instance once when every event is delivered twice', async () => {
  const connection = await cluster.nats.connect();
  const copy = headers();
  copy.set('Copy', 'yes');
  connection.subscribe('larmor.>', {
    callback(_, { subject, data, headers: head }) {
      if (!head.has('Copy')) connection.publish(subject, data, { headers: copy });
    },
  });
  await connection.flush();
  const { id } = await cluster
    .expectStoredOnce(await cluster.beginImport())
    .finally(() => connection.drain());

  const handled = `"type":"series.found","run":"${id}","attempts":\\d+,"msg":"handled an event"`;
  await waitFor('both deliveries of each series', () => logged(new RegExp(handled)) >= 2 * SERIES);
});

it('aborts the multipart upload that a killed gateway left, when its import ends', async () => {
  const { client } = cluster.site;
  const { id } = await client.createImport({ body: { project_id: (await cluster.site.newProject()).id } });
  const [stall, cut] = [gate(), new AbortController()];
  async function* bytes() {
    yield Buffer.alloc(20 * 1024 * 1024, MARKER);
    await stall;
  }
  const content = () => writeTar([{ path: 'large', size: 2 ** 30, modified: new Date(), content: bytes() }]);
  const sending = client
    .uploadToImport({ params: { id, upload_id: randomUUID() }, content, signal: cut.signal })
    .catch(() => undefined);
  await waitFor(
    'the upload to begin',
    async () => (await cluster.view.blobKeys(`incoming/${id}/`)).length > 0,
  );
  await kill('gateway');
  cut.abort();
  stall.open();
  await Promise.all([sending, revive('gateway')]);
  expect(await cluster.view.openUploads()).toEqual([expect.stringContaining(id)]);

  await client.sealImport({ params: { id } });
  await pollUntil(() => client.getImport({ params: { id } }), hasEnded);
  expect(await cluster.view.openUploads()).toEqual([]);
});

it('has left the marker and the credentials nowhere, after all of that', async () => {
  await cluster.expectStoredOnce(await cluster.beginImport());
  const secrets = Object.entries(cluster.env).filter(([name]) => /SECRET|PASSWORD|ADMIN_KEY/.test(name));
  for (const text of [MARKER, ...secrets.map(([, value]) => value.slice(0, 24))])
    expect(await cluster.view.placesHolding(text)).toEqual([]);
});
