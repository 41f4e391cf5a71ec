// Any number of rows as one parameter. A statement has room for only 65,535 values.
import { sql, type AliasedRawBuilder, type Insertable, type Selectable } from 'kysely';
import type { Queries } from './database';
import type { Tables } from './tables';
import { json } from './values';

type Row<T extends keyof Tables> = Selectable<Tables[T]>;

/** Has each column that an insert must have, with JSON as the value itself. */
export type NewRow<T extends keyof Tables> = {
  [Column in keyof Insertable<Tables[T]>]: Column extends keyof Row<T> ? Row<T>[Column] : never;
};

/** A column that any row has is null in the others, whatever its default. */
export async function insertRows<T extends keyof Tables>(
  db: Queries,
  table: T,
  rows: NewRow<T>[],
): Promise<void> {
  if (rows.length === 0) return;
  const names = new Set<string>();
  for (const row of rows) for (const name in row) if (row[name] !== undefined) names.add(name);
  const columns = sql.join([...names].map((name) => sql.id(name)));
  await sql`INSERT INTO ${sql.table(table)} (${columns}) SELECT ${columns} FROM ${rowsOf(table, rows, 'given')}`.execute(
    db,
  );
}

/** Rows in the shape of a table, for an `UPDATE … FROM` or a join. A column that is left out is null. */
export function rowsOf<T extends keyof Tables, Alias extends string>(
  table: T,
  rows: Partial<Row<T>>[] | NewRow<T>[],
  alias: Alias,
): AliasedRawBuilder<Row<T>, Alias> {
  return sql<Row<T>>`json_populate_recordset(NULL::${sql.table(table)}, ${json(rows)})`.as(alias);
}
