/* eslint-disable @typescript-eslint/no-explicit-any */
// Lets the queries that are still Prisma's share a transaction with those that are Kysely's. It goes with the last of them.
import { PrismaPg } from '@prisma/adapter-pg';
import { Kysely, PostgresDialect } from 'kysely';
import type { Pool, PoolClient } from 'pg';
import { Prisma, PrismaClient } from './generated/prisma/client';

export { Prisma };
export type PrismaQueries = Omit<Prisma.TransactionClient, '$transaction'>;

export function asJson(value: object): Prisma.InputJsonObject {
  return value as Prisma.InputJsonObject;
}

export class PrismaBridge {
  private readonly prisma: PrismaClient;
  private readonly connections = new Map<number, PoolClient>();

  constructor(
    private readonly pool: Pool,
    db: object,
  ) {
    pool.on('acquire', (client) => this.connections.set((client as any).processID, client));
    this.prisma = new PrismaClient({
      adapter: new PrismaPg(pool),
      queryPlanCacheMaxSize: 200,
      errorFormat: 'minimal',
      transactionOptions: { maxWait: 60_000, timeout: 86_400_000 },
    });
    lend(this.prisma, db);
  }

  inTransaction<T>(work: (tx: any) => Promise<T>): Promise<T> {
    return this.prisma.$transaction(async (tx) => {
      const [{ id }] = await tx.$queryRaw<[{ id: number }]>`SELECT pg_backend_pid() AS id`;
      const client = this.connections.get(id)!;
      const connection = { query: client.query.bind(client), release() {} };
      const pool = { connect: async () => connection, end: async () => {} };
      return work(lend(tx, new Kysely({ dialect: new PostgresDialect({ pool: pool as any }) })));
    });
  }

  async close(): Promise<void> {
    await this.prisma.$disconnect();
    await this.pool.end();
  }
}

function lend(prisma: any, to: any): unknown {
  for (const model of Object.keys(Prisma.ModelName)) {
    const name = model[0]!.toLowerCase() + model.slice(1);
    Object.defineProperty(to, name, { get: () => prisma[name] });
  }
  to.$executeRaw = async (...args: unknown[]) => prisma.$executeRaw(...args);
  to.$queryRaw = async (...args: unknown[]) => {
    const rows = await prisma.$queryRaw(...args);
    for (const row of rows)
      for (const key in row) if (typeof row[key] === 'bigint') row[key] = Number(row[key]);
    return rows;
  };
  return to;
}
