export type Row = Record<string, unknown>;

export function sqlName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** A query that gives these rows. A column whose values are of several kinds, or are objects, is text. */
export function rowsAsSql(table: string, rows: Row[]): string {
  const names = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  if (names.length === 0)
    throw new Error(
      `The table ${table} has no rows, so its columns are unknown. Give a query for it instead.`,
    );
  const types = names.map((name) =>
    typeOf(rows.map((row) => row[name] ?? null).filter((value) => value !== null)),
  );
  // One literal, since SQL's parser is slow on a long list of VALUES.
  const cells = JSON.stringify(rows.map((row) => names.map((name) => asText(row[name] ?? null))));
  const columns = names.map(
    (name, index) => `CAST(cells[${index + 1}] AS ${types[index]}) AS ${sqlName(name)}`,
  );
  return `SELECT ${columns.join(', ')} FROM (SELECT unnest(from_json('${cells.replaceAll("'", "''")}', '[["VARCHAR"]]')) AS cells)`;
}

function typeOf(values: unknown[]): string {
  if (values.length === 0) return 'VARCHAR';
  if (values.every((value) => typeof value === 'bigint' || Number.isSafeInteger(value))) return 'BIGINT';
  if (values.every((value) => typeof value === 'number')) return 'DOUBLE';
  if (values.every((value) => typeof value === 'boolean')) return 'BOOLEAN';
  return values.every((value) => value instanceof Date) ? 'TIMESTAMPTZ' : 'VARCHAR';
}

function asText(value: unknown): string | null {
  if (value === null) return null;
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
