// Keyset paging: a cursor holds the last row's place in the order, so every page costs the same.
import { badRequest, idSchema, type Page, type PageQuery } from '@larmor/contracts';
import { sql, type SelectQueryBuilder } from 'kysely';
import { z } from 'zod';

/** Its columns together tell any two rows apart. */
export interface Order<Column extends string> {
  columns: Column[];
  direction: 'asc' | 'desc';
  key: z.ZodType<unknown[]>;
}

/** Postgres refuses text with a NUL in it. */
const text = z.string().refine((value) => !value.includes('\0'));

/** For rows whose ids come from `newId`. */
export const NEWEST_FIRST: Order<'id'> = { columns: ['id'], direction: 'desc', key: z.tuple([idSchema]) };
export const BY_ID: Order<'id'> = { ...NEWEST_FIRST, direction: 'asc' };
export const BY_SERIAL: Order<'id'> = { ...BY_ID, key: z.tuple([z.int()]) };
export const BY_LABEL: Order<'label' | 'id'> = {
  columns: ['label', 'id'],
  direction: 'asc',
  key: z.tuple([z.string(), idSchema]),
};
export const BY_NAME: Order<'name' | 'id'> = { ...BY_LABEL, columns: ['name', 'id'] };

/** `table` says whose columns the order means, where a join leaves that open. */
export async function pageOf<DB, TB extends keyof DB, Row>(
  select: SelectQueryBuilder<DB, TB, Row>,
  order: Order<keyof Row & string>,
  query: PageQuery,
  table?: TB & string,
): Promise<Page<Row>> {
  const keyOf = (row: Row): unknown[] => order.columns.map((column) => row[column]);
  return toPage(await limitToPage(select, order, query, table).execute(), query, keyOf);
}

/** One row more than the limit, which tells whether there is a next page. */
export function limitToPage<DB, TB extends keyof DB, Row>(
  select: SelectQueryBuilder<DB, TB, Row>,
  { columns, direction, key }: Order<string>,
  { cursor, limit }: PageQuery,
  table?: TB & string,
): SelectQueryBuilder<DB, TB, Row> {
  const references = columns.map((column) => (table ? sql.id(table, column) : sql.id(column)));
  const beyond = direction === 'asc' ? sql`>` : sql`<`;
  const rest = cursor
    ? select.where(sql<boolean>`(${sql.join(references)}) ${beyond} (${sql.join(readCursor(key, cursor))})`)
    : select;
  return references.reduce((ordered, column) => ordered.orderBy(column, direction), rest).limit(limit + 1);
}

/** From up to one row more than the limit. */
export function toPage<Row>(rows: Row[], { limit }: PageQuery, keyOf: (row: Row) => unknown): Page<Row> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  const next_cursor = last ? Buffer.from(JSON.stringify(keyOf(last))).toString('base64url') : null;
  return { items: rows.slice(0, limit), next_cursor };
}

export function mapPage<Row, T>({ items, next_cursor }: Page<Row>, map: (row: Row) => T): Page<T> {
  return { items: items.map((row) => map(row)), next_cursor };
}

export function readCursor<Key>(key: z.ZodType<Key>, cursor: string): Key {
  try {
    const refuseNul = (_: string, value: unknown): unknown =>
      typeof value === 'string' ? text.parse(value) : value;
    return key.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString(), refuseNul));
  } catch {
    throw badRequest('cursor: not one that this list gave out.');
  }
}
