import { readMigrationConfig } from '@larmor/config';
import { Database } from '@larmor/db';
import { sql } from 'kysely';
import { createClient } from '@larmor/sdk';
import { runLarmor, startLarmor } from '../support/cli';
import { waitFor } from '../support/wait';
import { makeCertificates } from './support/certificates';
import { startServers } from './support/servers';
import { serviceProcess } from './support/service-process';

let servers;
const services = [];
beforeAll(async () => (servers = await startServers({ tls: true })));
afterEach(() => Promise.all(services.splice(0).map((service) => service.stop())));
afterAll(() => servers?.stop());

const migrate = (changes) => runLarmor(['admin', 'migrate'], { env: { ...servers.env, ...changes } });
const statusOf = async (url) => (await fetch(url)).status;

async function launch(name, changes) {
  const service = (await serviceProcess(name, { ...servers.env, ...changes })).launch();
  services.push(service);
  return service;
}

it('keeps services live but not ready until the migration, which waits for its servers and can be repeated', async () => {
  const { postgres, nats } = servers;
  await Promise.all([postgres.process.stop(), nats.process.stop()]);
  const [gateway, deid, impatient] = await Promise.all(
    ['gateway', 'deid', 'ingest'].map((name) => launch(name)),
  );
  const migrations = [1, 2].map(() => startLarmor(['admin', 'migrate'], { env: servers.env }));
  await waitFor('all to wait', () =>
    [...services.map(({ log }) => log), migrations[0].output.stderr].every((log) =>
      log.includes('waiting for Postgres'),
    ),
  );
  for (const url of [gateway.url, gateway.opsUrl, deid.opsUrl])
    expect([await statusOf(`${url}/healthz`), await statusOf(`${url}/readyz`)]).toEqual([200, 503]);
  expect(await impatient.stop('SIGTERM')).toBe(0);
  expect(await migrate({ LARMOR_MIGRATE_WAIT_SECONDS: '0' })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/Gave up waiting for Postgres.*ECONNREFUSED/),
  });

  await postgres.process.start();
  await waitFor('the next wait', () => deid.log.includes('waiting for NATS'));
  expect(await statusOf(`${deid.opsUrl}/readyz`)).toBe(503);
  await nats.process.start();
  expect(await Promise.all(migrations.map(({ finished }) => finished))).toMatchObject([
    { code: 0 },
    { code: 0 },
  ]);
  await Promise.all([gateway.ready(), deid.ready()]);
  expect(await migrate()).toMatchObject({ code: 0, stderr: '' });

  const client = createClient({ url: gateway.url, apiKey: servers.env.LARMOR_ADMIN_KEY });
  expect(await client.getStatus({})).toMatchObject({ user: { name: 'admin' } });
  expect([await statusOf(`${gateway.opsUrl}/metrics`), await statusOf(`${gateway.url}/metrics`)]).toEqual([
    200, 404,
  ]);

  const rival = await launch('gateway', { LARMOR_PORT: new URL(gateway.url).port });
  expect([await rival.ended, rival.log]).toEqual([2, expect.stringMatching(/EADDRINUSE.*LARMOR_PORT/)]);
});

const WRONG = 'wrong-and-long-enough-to-be-a-secret';
const stranger = makeCertificates();

it.each([
  ['a wrong site secret', { LARMOR_SITE_SECRET: WRONG }, /site secret is not the one/],
  [
    'a wrong database password',
    { LARMOR_DATABASE_PASSWORD: WRONG },
    /password authentication.*LARMOR_DATABASE_/,
  ],
  ['Postgres without TLS', { LARMOR_DATABASE_CA_FILE: '' }, /no encryption.*LARMOR_DATABASE_/],
  ['an untrusted Postgres', { LARMOR_DATABASE_CA_FILE: stranger.caFile }, /certificate.*LARMOR_DATABASE_/],
  ['a wrong S3 key', { LARMOR_S3_SECRET_ACCESS_KEY: WRONG }, /AccessDenied.*LARMOR_S3_/],
  ['an untrusted S3 store', { LARMOR_S3_CA_FILE: stranger.caFile }, /certificate.*LARMOR_S3_/],
  ['a wrong NATS password', { LARMOR_NATS_PASSWORD: WRONG }, /AUTHORIZATION.*LARMOR_NATS_/],
  ['an untrusted NATS', { LARMOR_NATS_CA_FILE: stranger.caFile }, /certificate.*LARMOR_NATS_/],
  ['a missing variable', { LARMOR_S3_BUCKET: '' }, /LARMOR_S3_BUCKET: must be set/],
])('refuses %s at once, in the migration and in a service', async (_, changes, message) => {
  const service = await launch('export', changes);
  const { code, stderr } = await migrate({ ...changes, LARMOR_MIGRATE_WAIT_SECONDS: '20' });
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect([await service.ended, service.log]).toEqual([2, expect.stringMatching(message)]);
  expect(stderr + service.log).not.toContain(WRONG);
});

it('names the likely cause when NATS hangs up for want of a client certificate', async () => {
  const changes = { LARMOR_NATS_CERT_FILE: '', LARMOR_NATS_KEY_FILE: '', LARMOR_MIGRATE_WAIT_SECONDS: '0' };
  expect(await migrate(changes)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('client certificate'),
  });
});

it.each([
  ['deidd', {}, 'Did you mean "deid"?'],
  ['deid', { OTEL_EXPORTER_OTLP_ENDPOINT: 'localhost:4318' }, 'OTEL_EXPORTER_OTLP_ENDPOINT: must be like'],
])('refuses to run %s with %j', async (name, changes, message) => {
  const service = await launch(name, changes);
  expect([await service.ended, service.log]).toEqual([2, expect.stringContaining(message)]);
});

it('has Postgres look out for a process whose machine has gone', async () => {
  const db = new Database(readMigrationConfig(servers.env).site.database);
  const { rows: settings } = await sql`SHOW tcp_keepalives_idle`.execute(db).finally(() => db.close());
  expect(settings).toEqual([{ tcp_keepalives_idle: '30' }]);
});
