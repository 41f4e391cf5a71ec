import { badRequest, idSchema, type Page, type PageQuery } from '@larmor/contracts';
import { Prisma } from '@larmor/db';
import { NIL } from 'uuid';
import { z } from 'zod';
import { parseInput } from './parse-input';

interface Slice<Where, Order> {
  where: Where | Record<string, never>;
  orderBy: Order;
  take: number;
}

/** Keyset paging: one way to order rows, and to say "after this one". */
export interface Order<Row, Where, By> {
  slice(query: PageQuery): Slice<Where, By>;
  page<R extends Row, T>(rows: R[], query: PageQuery, map: (row: R) => T): Page<T>;
}

function order<Row, Key, Where, const By>(
  key: z.ZodType<Key>,
  keyOf: (row: Row) => Key,
  after: (key: Key) => Where,
  orderBy: By,
): Order<Row, Where, By> {
  return {
    slice: ({ cursor, limit }) => ({
      where: cursor ? after(readCursor(key, cursor)) : {},
      orderBy,
      take: limit + 1,
    }),
    page: (rows, query, map) => toPage(rows, query, keyOf, map),
  };
}

/** From up to one row more than the limit, which tells whether there is a next page. */
export function toPage<Row, T>(
  rows: Row[],
  { limit }: PageQuery,
  keyOf: (row: Row) => unknown,
  map: (row: Row) => T,
): Page<T> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  const next_cursor = last ? Buffer.from(JSON.stringify(keyOf(last))).toString('base64url') : null;
  return { items: rows.slice(0, limit).map(map), next_cursor };
}

export function readCursor<Key>(key: z.ZodType<Key>, cursor: string): Key {
  try {
    return parseInput(key, JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch {
    throw badRequest('cursor: not one that this list gave out.');
  }
}

const textKeySchema = z.tuple([z.string(), idSchema]);

function byText<Column extends string>(
  column: Column,
): Order<{ id: string } & Record<Column, string>, object, object[]> {
  return order(
    textKeySchema,
    (row) => [row[column], row.id] as [string, string],
    ([text, id]) => ({ [column]: { gte: text }, NOT: { [column]: text, id: { lte: id } } }),
    [{ [column]: 'asc' }, { id: 'asc' }] as object[],
  );
}

export const BY_LABEL = byText('label');
export const BY_NAME = byText('name');

/** BY_LABEL or BY_NAME, for a query in SQL. Unlike Prisma's, this finds its place among any number of namesakes. */
export function textAfter(column: 'label' | 'name', { cursor }: PageQuery): Prisma.Sql {
  if (!cursor) return Prisma.sql`true`;
  const [text, id] = readCursor(textKeySchema, cursor);
  return Prisma.sql`(${Prisma.raw(column)}, id) > (${text}, ${id}::uuid)`;
}

/** For rows whose ids are version 7 UUIDs, which sort by time. */
export const NEWEST_FIRST = order(
  idSchema,
  (row: { id: string }) => row.id,
  (id) => ({ id: { lt: id } }),
  { id: 'desc' },
);

export const BY_ID = order(
  idSchema,
  (row: { id: string }) => row.id,
  (id) => ({ id: { gt: id } }),
  { id: 'asc' },
);

/** BY_ID, for a query in SQL. */
export function idAfter({ cursor }: Pick<PageQuery, 'cursor'>): string {
  return cursor ? readCursor(idSchema, cursor) : NIL;
}

export const BY_SERIAL = order(
  z.int(),
  (row: { id: number }) => Number(row.id),
  (id) => ({ id: { gt: id } }),
  { id: 'asc' },
);

export const LATEST_FIRST = order(
  z.tuple([z.iso.datetime(), z.int()]),
  (row: { at: Date; id: number }) => [row.at.toISOString(), Number(row.id)] as [string, number],
  ([at, id]) => ({ at: { lte: at }, NOT: { at, id: { gte: id } } }),
  [{ at: 'desc' }, { id: 'desc' }] as object[],
);

export const BY_VERSION = order(
  z.int32(),
  (row: { version: number }) => row.version,
  (version) => ({ version: { lt: version } }),
  { version: 'desc' },
);

/** Narrows a slice to the rows of one list. */
export function within<S extends { where: object }, const W>(
  slice: S,
  where: W,
): Omit<S, 'where'> & { where: { AND: [S['where'], W] } } {
  return { ...slice, where: { AND: [slice.where, where] } };
}
