import type { DatabaseConfig } from '@larmor/config';
import { PrismaPg } from '@prisma/adapter-pg';
import { Pool } from 'pg';
import { poolOf } from './connection';
import { Prisma, PrismaClient } from './generated/prisma/client';

/** A transaction, or the database itself where none is needed. */
export type Queries = Prisma.TransactionClient;

export class Database extends PrismaClient {
  /** A connection of its own, so that a busy pool is not taken for an outage. */
  private readonly probe: Pool;

  constructor({ url, poolSize }: DatabaseConfig) {
    super({
      adapter: new PrismaPg({ ...poolOf(url), max: poolSize, idleTimeoutMillis: 60_000 }),
      // Each length of an `in` list is a plan of its own, and the default of 1,000 plans costs over 100 MB.
      queryPlanCacheMaxSize: 200,
      errorFormat: 'minimal',
      // Prisma's defaults of a few seconds would abort transactions that queue behind a busy project's lock.
      transactionOptions: { maxWait: 60_000, timeout: 600_000 },
    });
    this.probe = new Pool({ ...poolOf(url), max: 1, query_timeout: 5000, allowExitOnIdle: true });
    // An idle connection that is lost is replaced at the next ping.
    this.probe.on('error', () => undefined);
  }

  async ping(): Promise<void> {
    await this.probe.query('SELECT 1');
  }
}

/** Prisma's JSON input type refuses interfaces and `unknown` values, which are plain JSON here. */
export function asJson(value: object): Prisma.InputJsonObject {
  return value as Prisma.InputJsonObject;
}

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2002';
}

/** Makes transactions that name the same thing take turns, where there is no row to lock. */
export async function lockName(tx: Queries, name: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
}
