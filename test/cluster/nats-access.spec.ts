import { openTransport } from '@larmor/bus';
import { ConfigError } from '@larmor/config';
import { natsSchema } from '../../libs/platform/config/src/server-settings';
import { connect, nkeys } from 'nats';
import { fileOf } from '../support/files';
import { freePort } from '../support/server-process';
import { waitFor } from '../support/wait';
import { startNats } from './support/nats-server';

const servers = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));

async function start(settings) {
  const server = await startNats({ settings });
  servers.push(server);
  return server;
}

/** Does what the migration and a readiness probe do with these variables. */
async function use(env) {
  const config = { bus: natsSchema.parse(env), database: {}, tuning: {} };
  const transport = await openTransport(config);
  await transport
    .prepare()
    .then(() => transport.ping())
    .finally(() => transport.drain());
  return 'usable';
}

it('signs in with a token, and refuses a server without TLS when TLS is asked for', async () => {
  const { url } = await start({ authorization: { token: 'right' } });
  expect(await use({ LARMOR_NATS_URL: url, LARMOR_NATS_TOKEN: 'right' })).toBe('usable');
  await expect(use({ LARMOR_NATS_URL: url, LARMOR_NATS_TOKEN: 'wrong' })).rejects.toThrow('Authorization');
  await expect(
    use({ LARMOR_NATS_URL: url.replace('nats:', 'tls:'), LARMOR_NATS_TOKEN: 'right' }),
  ).rejects.toMatchObject({ code: 'SERVER_OPT_NA' });
});

function jwt(issuer, subject, nats) {
  const claims = { iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { version: 2, ...nats } };
  const signed = [{ typ: 'JWT', alg: 'ed25519-nkey' }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${signed}.${Buffer.from(issuer.sign(new TextEncoder().encode(signed))).toString('base64url')}`;
}

it.each([
  [{ max_bytes_required: true }, 'max bytes'],
  [{ max_consumers: 5 }, 'maximum consumers'],
  [undefined, 'not enabled for account'],
])('does not wait for an account whose JetStream is %j', async (jetstream, cause) => {
  const accounts = { site: { users: [{ user: 'u', password: 'p' }], jetstream } };
  const { url } = await start({ authorization: undefined, accounts });
  const refusal = use({ LARMOR_NATS_URL: url, LARMOR_NATS_USER: 'u', LARMOR_NATS_PASSWORD: 'p' });
  await expect(refusal).rejects.toThrow(ConfigError);
  await expect(refusal).rejects.toThrow(cause);
});

it('signs in with a credentials file', async () => {
  const [operator, system, account] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createAccount()];
  const unlimited = { subs: -1, data: -1, payload: -1 };
  const limits = { ...unlimited, conn: -1, disk_storage: -1, mem_storage: -1, streams: -1, consumer: -1 };
  const { url } = await start({
    authorization: undefined,
    operator: jwt(operator, operator, { type: 'operator' }),
    system_account: system.getPublicKey(),
    resolver: 'MEMORY',
    resolver_preload: {
      [system.getPublicKey()]: jwt(operator, system, { type: 'account' }),
      [account.getPublicKey()]: jwt(operator, account, { type: 'account', limits }),
    },
  });
  function credentialsFrom(issuer) {
    const user = nkeys.createUser();
    const block = (name, text) => `-----BEGIN ${name}-----\n${text}\n------END ${name}------\n\n`;
    const content =
      block('NATS USER JWT', jwt(issuer, user, { type: 'user', ...unlimited })) +
      block('USER NKEY SEED', Buffer.from(user.getSeed()));
    return { LARMOR_NATS_URL: url, LARMOR_NATS_CREDS_FILE: fileOf('user.creds', content) };
  }
  expect(await use(credentialsFrom(account))).toBe('usable');
  await expect(use(credentialsFrom(nkeys.createAccount()))).rejects.toThrow('Authorization');
});

it('replicates the stream over three servers, and goes on when one of them is lost', async () => {
  const ports = [await freePort(), await freePort(), await freePort()];
  const routes = ports.map((port) => `nats://127.0.0.1:${port}`);
  const nodes = await Promise.all(
    ports.map((port) =>
      start({
        server_name: `n${port}`,
        authorization: { token: 'right' },
        cluster: { name: 'test', listen: `127.0.0.1:${port}`, routes },
      }),
    ),
  );
  const env = {
    LARMOR_NATS_URL: nodes.map(({ url }) => url).join(),
    LARMOR_NATS_TOKEN: 'right',
    LARMOR_NATS_REPLICAS: '3',
  };
  const usable = () => waitFor('a leader', () => use(env).catch(() => false));
  await usable();
  await nodes[0].stop();
  await usable();

  const connection = await connect({ servers: nodes[1].url, token: 'right' });
  const { config } = await (
    await connection.jetstreamManager()
  ).streams
    .info('LARMOR')
    .finally(() => connection.close());
  expect(config.num_replicas).toBe(3);
});
