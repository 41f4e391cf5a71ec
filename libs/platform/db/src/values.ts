// Values as they go into a statement.
import { sql, type ColumnType, type Expression, type RawBuilder } from 'kysely';
import { v7 } from 'uuid';

/** The driver would send a bare array as a Postgres array, so what goes into a jsonb column goes through `json`. */
export type JsonText = string & { readonly isJson: true };
export type Json<T> = ColumnType<T, JsonText, JsonText>;
export type DefaultedJson<T> = ColumnType<T, JsonText | undefined, JsonText>;

export function json(value: unknown): JsonText {
  return JSON.stringify(value) as JsonText;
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
