// Values as they go into a statement.
import { sql, type ColumnType, type Expression, type RawBuilder } from 'kysely';
import { v7 } from 'uuid';

/** The driver would send a bare array as a Postgres array, so what goes into a jsonb column goes through `json`. */
export type JsonText = string & { readonly isJson: true };
export type Json<T> = ColumnType<T, JsonText, JsonText>;
export type DefaultedJson<T> = ColumnType<T, JsonText | undefined, JsonText>;

/** An escaped backslash, so that what follows it is not taken for an escape; or NUL, or half of a surrogate pair. */
const UNSTORABLE_ESCAPE = /\\\\|\\u(?:0000|d[89a-f][\da-f]{2})/g;

/** Postgres refuses NUL and lone surrogates, and one such value would fail its whole batch for ever. They become U+FFFD. */
export function json(value: unknown): JsonText {
  const text = JSON.stringify(value) as string | undefined;
  const replace = (escape: string): string => (escape.length === 2 ? escape : '\uFFFD');
  return (text?.includes('\\u') ? text.replace(UNSTORABLE_ESCAPE, replace) : text) as JsonText;
}

/** The same for a parameter that is text, or an array of it. UTF-8 encoding sees to the surrogates. */
export function storable(value: unknown): unknown {
  if (typeof value === 'string') return value.includes('\0') ? value.replaceAll('\0', '\uFFFD') : value;
  return Array.isArray(value) ? value.map(storable) : value;
}

/** A version 7 UUID, so that ids sort by time. */
export function newId(): string {
  return v7();
}

/** For `where(column, '=', anyOf(values))`. Unlike `in`, it takes any number of values, or none, as one parameter. */
export function anyOf<T>(values: readonly T[] | Expression<T[]>): RawBuilder<T> {
  return sql<T>`ANY (${values})`;
}

/** The start of the transaction, by the database's clock. */
export const NOW = sql<Date>`now()`;

/** That long after `NOW`. */
export function nowPlus(ms: number): RawBuilder<Date> {
  return sql<Date>`now() + ${ms} * interval '1 ms'`;
}
