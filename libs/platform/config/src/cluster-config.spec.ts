import { readMigrationConfig, readServiceConfig } from '.';

const LEAST = {
  LARMOR_SITE_SECRET: `${'s'.repeat(32)}\n`,
  LARMOR_DATABASE_URL: 'postgres://larmor:old@db/larmor',
  LARMOR_NATS_URL: 'nats://one:4222, nats://two:4222',
  LARMOR_S3_ENDPOINT: 'http://store:9000',
  LARMOR_S3_BUCKET: 'larmor',
  LARMOR_S3_ACCESS_KEY_ID: 'id',
  LARMOR_S3_SECRET_ACCESS_KEY: 'key',
};

const read = (changes) => readServiceConfig({ ...LEAST, ...changes }, { relays: false });

it('listens on loopback unless told otherwise, and trims the secret as a file would be', () => {
  expect(read({})).toMatchObject({
    ...{ host: '127.0.0.1', port: 8400, opsPort: 9464 },
    site: {
      secret: 's'.repeat(32),
      bus: { servers: ['nats://one:4222', 'nats://two:4222'], tls: undefined },
    },
  });
});

it('insists on TLS when a NATS address asks for it', () => {
  expect(read({ LARMOR_NATS_URL: 'tls://one:4222' }).site.bus.tls).toEqual({});
});

it('names every missing variable at once', () => {
  for (const name of [...Object.keys(LEAST), 'LARMOR_ADMIN_KEY'])
    expect(() => readMigrationConfig({})).toThrow(`${name}: must be set`);
});

it.each([
  [{ LARMOR_SITE_SECRET: 'HUSH' }, 'LARMOR_SITE_SECRET: must have at least 32 characters'],
  [{ LARMOR_DATABASE_URL: 'mysql://u:HUSH@db/x' }, 'LARMOR_DATABASE_URL: must be like postgres://'],
  [{ LARMOR_DATABASE_URL: 'HUSH' }, 'LARMOR_DATABASE_URL: must be like postgres://'],
  [
    { LARMOR_DATABASE_CA_FILE: '/no/HUSH' },
    'LARMOR_DATABASE_CA_FILE: names a file that cannot be read (ENOENT)',
  ],
  [{ LARMOR_NATS_URL: 'nats://u:HUSH@one' }, 'LARMOR_NATS_URL: must be like nats://'],
  [{ LARMOR_NATS_PASSWORD: 'HUSH' }, 'LARMOR_NATS_USER: must be set with LARMOR_NATS_PASSWORD'],
  [{ LARMOR_NATS_CERT_FILE: __filename }, 'LARMOR_NATS_KEY_FILE: must be set with LARMOR_NATS_CERT_FILE'],
  [{ LARMOR_NATS_TOKEN: 'HUSH', LARMOR_NATS_CREDS_FILE: __filename }, 'cannot go with LARMOR_NATS_TOKEN'],
  [{ LARMOR_S3_ENDPOINT: 'store:9000' }, 'LARMOR_S3_ENDPOINT: must be like https://'],
  [{ LARMOR_S3_ENDPOINT: 'https://store/HUSH' }, 'LARMOR_S3_ENDPOINT: must be like https://'],
  [{ LARMOR_S3_CA_FILE: __filename }, 'LARMOR_S3_ENDPOINT: must begin with https://'],
  [{ LARMOR_S3_BUCKET: 'Larmor' }, 'LARMOR_S3_BUCKET: must be 3 to 63'],
  [{ LARMOR_OPS_PORT: 'tcp://HUSH' }, 'LARMOR_OPS_PORT: must be a number'],
])('refuses %j, without quoting it', (changes, message) => {
  expect(() => read(changes)).toThrow(message);
  expect(() => read(changes)).not.toThrow('HUSH');
});
