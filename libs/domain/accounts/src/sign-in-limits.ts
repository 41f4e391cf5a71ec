// Counts failed sign-ins in Postgres, so that the limits hold across replicas and restarts.
import type { SiteSecret } from '@larmor/config';
import { LIMITS, Problem } from '@larmor/contracts';
import { anyOf, NOW, type Queries } from '@larmor/db';
import { isIPv6 } from 'node:net';

const WINDOW_MS = LIMITS.signInMinutes * 60_000;

/**
 * `check` gives nothing, or throws, for a failure. An attempt is counted before it is made and forgiven if it
 * succeeds, so that many at once cannot slip through together.
 */
export async function limitSignIns<T>(
  db: Queries,
  secret: SiteSecret,
  { name, address }: { name?: string; address?: string },
  check: () => Promise<T>,
): Promise<T> {
  const [fromAddress, asUser] = [
    address && secret.keyedHash('sign-in from', networkOf(address)),
    name && secret.keyedHash('sign-in as', name.toLowerCase()),
  ];
  await db
    .deleteFrom('sign_in_count')
    .where('since', '<', new Date(Date.now() - WINDOW_MS))
    .execute();
  if (fromAddress) await countAttempt(db, fromAddress, LIMITS.failedSignInsFromAddress, 'from this address');
  if (asUser) await countAttempt(db, asUser, LIMITS.failedSignInsAsUser, 'as this user');
  const result = await check();
  if (result)
    await db
      .updateTable('sign_in_count')
      .set((eb) => ({ count: eb('count', '-', 1) }))
      .where('key', '=', anyOf([fromAddress, asUser].flatMap((key) => key || [])))
      .execute();
  return result;
}

async function countAttempt(db: Queries, key: string, most: number, whose: string): Promise<void> {
  const { count, since } = await db
    .insertInto('sign_in_count')
    .values({ key, count: 1, since: NOW })
    .onConflict((counted) =>
      counted.column('key').doUpdateSet((eb) => ({ count: eb('sign_in_count.count', '+', 1) })),
    )
    .returning(['count', 'since'])
    .executeTakeFirstOrThrow();
  const minutes = Math.max(1, Math.ceil((since.getTime() + WINDOW_MS - Date.now()) / 60_000));
  if (count > most)
    throw new Problem(
      429,
      `There have been ${most} failed sign-ins ${whose}. Try again in ${minutes} minutes.`,
    );
}

/** One IPv6 customer has a whole /64. */
function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}
