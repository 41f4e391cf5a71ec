import type { DatabaseConfig } from '@larmor/config';
import { Kysely, PostgresDialect, PostgresQueryCompiler, sql, type QueryCompiler } from 'kysely';
import { DatabaseError, Pool, TypeOverrides, types } from 'pg';
import { poolOf } from './connection';
import type { Tables } from './tables';
import { storable } from './values';

/** A transaction, or the database itself where none is needed. */
export type Queries = Kysely<Tables>;

const INT8_ARRAY = 1016;

class StorableCompiler extends PostgresQueryCompiler {
  protected override addParameter(parameter: unknown): void {
    super.addParameter(storable(parameter));
  }
}

class StorableDialect extends PostgresDialect {
  override createQueryCompiler(): QueryCompiler {
    return new StorableCompiler();
  }
}

export class Database extends Kysely<Tables> {
  /** A connection of its own, so that a busy pool is not taken for an outage. */
  private readonly probe: Pool;

  constructor({ url, poolSize }: DatabaseConfig) {
    const pool = new Pool({ ...poolOf(url), max: poolSize, idleTimeoutMillis: 60_000, types: numberTypes() });
    super({ dialect: new StorableDialect({ pool }) });
    this.probe = new Pool({ ...poolOf(url), max: 1, query_timeout: 5000, allowExitOnIdle: true });
    for (const each of [pool, this.probe]) outliveLostConnections(each);
  }

  /** Commits when `work` resolves, and rolls back when it rejects. */
  inTransaction<T>(work: (tx: Queries) => Promise<T>): Promise<T> {
    return this.transaction().execute(work);
  }

  async ping(): Promise<void> {
    await this.probe.query('SELECT 1');
  }

  close(): Promise<void> {
    return this.destroy();
  }
}

/** Sizes, counts and serial ids all stay far below 2^53, so they are read as numbers and not as text. */
export function numberTypes(): TypeOverrides {
  const overrides = new TypeOverrides();
  const readTexts = types.getTypeParser(INT8_ARRAY as number) as (text: string) => string[];
  overrides.setTypeParser(types.builtins.INT8, Number);
  overrides.setTypeParser(types.builtins.NUMERIC, Number);
  overrides.setTypeParser(INT8_ARRAY, (text) => readTexts(text).map(Number));
  return overrides;
}

/** A lost connection rejects the query under way or the next one, which is where it is reported. */
function outliveLostConnections(pool: Pool): void {
  pool.on('error', () => undefined);
  pool.on('connect', (client) => client.on('error', () => undefined));
}

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof DatabaseError && error.code === '23505';
}

/** Makes transactions that name the same thing take turns, where there is no row to lock. */
export async function lockName(tx: Queries, name: string): Promise<void> {
  await sql`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`.execute(tx);
}

/** Any number of transactions may share a name, though not while one has it by `lockName` or waits to. */
export async function shareName(tx: Queries, name: string): Promise<void> {
  await sql`SELECT pg_advisory_xact_lock_shared(hashtextextended(${name}, 0))`.execute(tx);
}
