import { Client, type ClientBase, type ClientConfig, type PoolConfig } from 'pg';

/** What the code relies on, whatever the server's defaults are. */
const SESSION = {
  // The driver reads times only in ISO form, and SQL that cuts a time into days means those of UTC.
  timezone: 'UTC',
  datestyle: 'ISO',
  // The statement after a lock must see what the lock's last holder wrote.
  default_transaction_isolation: 'read committed',
  // Compiling a query takes longer than any here runs.
  jit: 'off',
  // Postgres would otherwise keep the locks of a process whose machine has gone for two hours.
  tcp_keepalives_idle: '30',
  tcp_keepalives_interval: '10',
  tcp_keepalives_count: '3',
};

/** With limits, so that a server which has gone without a word is noticed. */
export function connectionTo(url: string): ClientConfig {
  return {
    connectionString: url,
    connectionTimeoutMillis: 60_000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  };
}

export function poolOf(url: string): PoolConfig {
  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool awaits it, whatever its type says
  return { ...connectionTo(url), onConnect: beginSession };
}

/** On a connection of its own, for work that comes before a pool or outlasts one. */
export async function withClient<T>(url: string, work: (client: Client) => Promise<T>): Promise<T> {
  const client = new Client(connectionTo(url));
  // A lost connection also rejects the query under way, which is where it is reported.
  client.on('error', () => undefined);
  try {
    await client.connect();
    return await work(client);
  } finally {
    await client.end();
  }
}

async function beginSession(client: ClientBase): Promise<void> {
  const { rows } = await client.query<{ isStandby: boolean }>(
    `SELECT pg_is_in_recovery() AS "isStandby", count(set_config(key, value, false)) FROM json_each_text($1)`,
    [SESSION],
  );
  // Just after a failover the name may still lead to the old primary, and a busy pool would stay there for good.
  if (rows[0]?.isStandby) throw new Error('The database server is a standby, which takes no writes.');
}
