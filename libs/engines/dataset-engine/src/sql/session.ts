// A database that sees some datasets and nothing else, and runs only what reads them.
import type { DuckDBConnection } from '@duckdb/node-api';
import { formatCount } from '@larmor/text';
import { types } from 'node:util';
import { DatasetError } from '../errors';
import type { Attached } from './attach';
import { identifier, listOf, literal, withDuckDb, type DuckSettings } from './duckdb';
import { ONLY_TABLES, requireOneQuery } from './read-only';

export interface SqlLimits extends DuckSettings {
  rows?: number;
  bytes?: number;
}

export class Session {
  private constructor(
    readonly connection: DuckDBConnection,
    private readonly limits: SqlLimits,
  ) {}

  /** `outputs` are the only files, beside the tables' own, that can be opened. */
  static run<T>(
    datasets: Attached[],
    outputs: string[],
    limits: SqlLimits,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    return withDuckDb(limits, async (connection) => {
      const session = new Session(connection, limits);
      const files = datasets.flatMap(({ tables }) => tables.flatMap((table) => table.files));
      for (const { alias = 'main' } of datasets)
        await connection.run(`CREATE SCHEMA IF NOT EXISTS ${identifier(alias)}`);
      await connection.run(`
        SET schema = ${literal(identifier(datasets[0]?.alias ?? 'main'))};
        SET allowed_paths = ${listOf([...files, ...outputs])};
        SET enable_external_access = false;
        SET lock_configuration = true`);
      try {
        for (const { alias, tables } of datasets)
          for (const table of tables) await session.addView(table, alias);
        return await work(session);
      } catch (error) {
        throw explained(error);
      }
    });
  }

  async addView({ name, files, partitioned }: Attached['tables'][number], alias = 'main'): Promise<void> {
    // The name is there all the same, for DuckDB to suggest in place of a mistyped one.
    const source =
      files.length > 0
        ? `FROM read_parquet(${listOf(files)}, union_by_name = true, hive_partitioning = ${partitioned})`
        : `SELECT 1 AS unread WHERE error('Write the name of the table plainly in the query.')`;
    await this.connection
      .run(`CREATE VIEW ${identifier(alias)}.${identifier(name)} AS ${source}`)
      .catch((error: Error) => {
        throw new DatasetError(`The table ${name} cannot be read. ${error.message.split('\n')[0]}`);
      });
  }

  /** The user's query, checked, as one that gives one row too many if it is past the limit. */
  async bounded(sql: string): Promise<string> {
    await requireOneQuery(this.connection, sql);
    const { rows } = this.limits;
    return `FROM query(${literal(sql)})${rows === undefined ? '' : ` LIMIT ${rows + 1}`}`;
  }

  /** Resolves with the number of rows. */
  async writeParquet(sql: string, path: string): Promise<number> {
    const options = 'FORMAT parquet, USE_TMP_FILE false';
    const written = await this.connection.runAndReadAll(
      `COPY (${await this.bounded(sql)}) TO ${literal(path)} (${options})`,
    );
    return this.requireFewRows(Number(written.getRows()[0]?.[0]));
  }

  requireFewRows(count: number): number {
    const { rows = Infinity } = this.limits;
    if (count <= rows) return count;
    throw new DatasetError(
      `The result has more than ${formatCount(rows)} rows. Narrow the query, or run it on a copy of the dataset.`,
    );
  }
}

function explained(error: unknown): unknown {
  if (!types.isNativeError(error) || error instanceof DatasetError || 'syscall' in error) return error;
  const message = error.message.replace(/^Failed to [\w ]+: /, '');
  if (/^Permission Error/.test(message)) return new DatasetError(ONLY_TABLES);
  if (/^Out of Memory Error|bad_alloc|Failed to allocate/.test(message))
    return new DatasetError(
      'The query needs more memory than it may have. Narrow it, or run it on a copy of the dataset.',
    );
  if (/exists in the \w+ extension/.test(message))
    return new DatasetError(`${message.split('\n')[0]} Extensions cannot be loaded.`);
  // The line that DuckDB quotes is of no use when it is the wrapper's.
  return new DatasetError(message.replace(/\s*LINE \d+: (\.\.\.|COPY \()?FROM query\([^]*/, ''));
}
