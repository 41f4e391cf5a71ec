// Every row of the database as gzipped JSON lines, since the packaged Postgres has no pg_dump. A line is a table's
// name and some of its rows in Postgres's own text form, which is exact and does not depend on its version.
import { Kysely, PostgresDialect, type Compilable, type PostgresPoolClient } from 'kysely';
import { createInterface } from 'node:readline';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip, createGzip } from 'node:zlib';
import { escapeIdentifier, type Client, type TypeOverrides } from 'pg';
import { withClient } from './connection';
import { numberTypes, type Queries } from './database';
import { migrate } from './migrate';
import type { Tables } from './tables';

const ROWS_AT_ONCE = 200;

/** A pipeline's error also ends its last stream, and is thrown at whoever reads that. */
const seenByReader = (): void => undefined;

/** The database as it was at one instant, however it has changed since. */
export interface Instant {
  migrations: string[];
  /** It may be at an older release than this one. */
  db: Queries;
  /** For more rows than memory should hold. */
  rows<Row>(query: Compilable<Row>): AsyncGenerator<Row>;
  dump(): AsyncIterable<Buffer>;
}

type Line = { table: string; rows: string[] } | { sequence: string; value: string };

export function atOneInstant<T>(url: string, work: (instant: Instant) => Promise<T>): Promise<T> {
  return withClient(url, async (client) => {
    await client.query(
      "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL datestyle = 'ISO'; SET LOCAL extra_float_digits = 3",
    );
    const applied = await client.query<{ name: string }>('SELECT name FROM migration ORDER BY name');
    const types = numberTypes();
    let cursors = 0;
    async function* pages<Row>(sql: string, values?: unknown[]): AsyncGenerator<Row[]> {
      const cursor = `reading_${cursors++}`;
      await client.query(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`, values);
      for (;;) {
        const { rows } = await client.query({ text: `FETCH ${ROWS_AT_ONCE} FROM ${cursor}`, types });
        if (rows.length === 0) return void (await client.query(`CLOSE ${cursor}`));
        yield rows as Row[];
      }
    }
    return work({
      migrations: applied.rows.map(({ name }) => name),
      db: queriesOn(client, types),
      async *rows<Row>(query: Compilable<Row>) {
        const { sql, parameters } = query.compile();
        for await (const page of pages<Row>(sql, [...parameters])) yield* page;
      },
      dump: () => pipeline(linesOf(client, pages), createGzip({ level: 1 }), seenByReader),
    });
  });
}

function queriesOn(client: Client, types: TypeOverrides): Queries {
  const connection = {
    query: (text: string, values: unknown[]) => client.query({ text, values, types }),
    release: () => undefined,
  } as unknown as PostgresPoolClient;
  const pool = { connect: async () => connection, end: async () => undefined, options: {} };
  return new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) }) as Queries;
}

async function* linesOf(
  client: Client,
  pages: <Row>(sql: string) => AsyncGenerator<Row[]>,
): AsyncGenerator<string> {
  const lineOf = (line: Line): string => `${JSON.stringify(line)}\n`;
  const tables = await client.query<{ table: string }>(
    "SELECT tablename AS table FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'migration' ORDER BY 1",
  );
  for (const { table } of tables.rows) {
    for await (const page of pages<{ text: string }>(
      `SELECT whole_row::text AS text FROM ${escapeIdentifier(table)} whole_row`,
    ))
      yield lineOf({ table, rows: page.map(({ text }) => text) });
  }
  const sequences = await client.query<Line>(
    "SELECT sequencename AS sequence, last_value AS value FROM pg_sequences WHERE schemaname = 'public' AND last_value IS NOT NULL",
  );
  for (const line of sequences.rows) yield lineOf(line);
}

/** Into an empty database, as a superuser, since foreign keys and triggers are off meanwhile. */
export async function loadDump(url: string, migrations: string[], dump: Readable): Promise<void> {
  await migrate(url, migrations);
  await withClient(url, async (client) => {
    await client.query('BEGIN; SET LOCAL session_replication_role = replica');
    for await (const text of createInterface({
      input: pipeline(dump, createGunzip(), seenByReader),
      crlfDelay: Infinity,
    })) {
      const line = JSON.parse(text) as Line;
      if ('sequence' in line) {
        await client.query('SELECT setval($1, $2)', [escapeIdentifier(line.sequence), line.value]);
      } else {
        const table = `public.${escapeIdentifier(line.table)}`;
        await client.query(`INSERT INTO ${table} SELECT * FROM unnest($1::text[]::${table}[])`, [line.rows]);
      }
    }
    await client.query('COMMIT; ANALYZE');
  });
}
