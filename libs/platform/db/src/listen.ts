import { Client } from 'pg';
import { connectionTo } from './connection';

const RECONNECT_MS = 1000;

/** Calls back on each NOTIFY, and reconnects by itself. Some are missed meanwhile, so also poll. */
export function listen(
  url: string,
  channel: string,
  onNotify: (payload: string) => void,
): () => Promise<void> {
  let client: Client;
  let retry: NodeJS.Timeout | undefined;
  let stopped = false;

  function connect(): void {
    const current = (client = new Client(connectionTo(url)));
    const drop = (): void => void current.end();
    current.on('notification', ({ payload }) => onNotify(payload ?? ''));
    current.on('error', drop);
    current.once('end', () => (retry = stopped ? undefined : setTimeout(connect, RECONNECT_MS)));
    current
      .connect()
      .then(() => current.query(`LISTEN ${current.escapeIdentifier(channel)}`))
      .catch(drop);
  }

  connect();
  return async () => {
    stopped = true;
    clearTimeout(retry);
    await client.end();
  };
}
