import type { DuckDBValueConverter, Json } from '@duckdb/node-api';
import { isUtf8 } from 'node:buffer';

/** DuckDB's own conversion, but with numbers as numbers wherever JSON keeps them exact, and times as ISO 8601. */
export async function jsonConverter(): Promise<DuckDBValueConverter<Json>> {
  const duckdb = await import('@duckdb/node-api');
  const { TIMESTAMP, TIMESTAMP_S, TIMESTAMP_MS, TIMESTAMP_NS, INTERVAL } = duckdb.DuckDBTypeId;
  const iso = (time: unknown): string => String(time).replace(' ', 'T');
  return (value, type, nested) => {
    if (value === null) return null;
    if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
    if (value instanceof duckdb.DuckDBDecimalValue)
      return Math.abs(Number(value.value)) < 1e15 ? Number(String(value)) : String(value);
    if (value instanceof duckdb.DuckDBBlobValue)
      return Buffer.from(value.bytes).toString(isUtf8(value.bytes) ? 'utf8' : 'base64');
    if (value instanceof duckdb.DuckDBTimestampTZValue)
      return value.isFinite ? `${iso(new duckdb.DuckDBTimestampValue(value.micros))}Z` : String(value);
    if ([TIMESTAMP, TIMESTAMP_S, TIMESTAMP_MS, TIMESTAMP_NS].includes(type.typeId)) return iso(value);
    if (type.typeId === INTERVAL) return String(value);
    return duckdb.JsonDuckDBValueConverter(value, type, nested);
  };
}
