// Counts failed sign-ins in Postgres, so that the limits hold across replicas and restarts.
import { SiteSecret } from '@larmor/config';
import { LIMITS, Problem } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import { isIPv6 } from 'node:net';

@Injectable()
export class AttemptLimiter {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  /** Counted before it is made and forgiven if it succeeds, so that many at once cannot slip through together. */
  async attempt<T>(
    { name, address }: { name?: string; address?: string },
    check: () => Promise<T>,
  ): Promise<T> {
    const counters = [
      ...(address
        ? [
            {
              key: this.secret.keyedHash('sign-in from', networkOf(address)),
              most: LIMITS.failedSignInsFromAddress,
              of: 'from this address',
            },
          ]
        : []),
      ...(name
        ? [
            {
              key: this.secret.keyedHash('sign-in as', name.toLowerCase()),
              most: LIMITS.failedSignInsAsUser,
              of: 'as this user',
            },
          ]
        : []),
    ];
    const windowMs = LIMITS.signInMinutes * 60_000;
    await this.db.signInCount.deleteMany({ where: { since: { lt: new Date(Date.now() - windowMs) } } });
    for (const { key, most, of } of counters) {
      const [{ count, since } = { count: 0, since: new Date() }] = await this.db.$queryRaw<
        { count: number; since: Date }[]
      >`
        INSERT INTO sign_in_count VALUES (${key}, 1, now())
        ON CONFLICT (key) DO UPDATE SET count = sign_in_count.count + 1 RETURNING count, since`;
      const minutes = Math.max(1, Math.ceil((since.getTime() + windowMs - Date.now()) / 60_000));
      if (count > most)
        throw new Problem(
          429,
          `There have been ${most} failed sign-ins ${of}. Try again in ${minutes} minutes.`,
        );
    }
    const result = await check();
    if (result)
      await this.db.signInCount.updateMany({
        where: { key: { in: counters.map(({ key }) => key) } },
        data: { count: { decrement: 1 } },
      });
    return result;
  }
}

/** One IPv6 customer has a whole /64. */
function networkOf(address: string): string {
  if (!isIPv6(address) || address.includes('.')) return address;
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}
