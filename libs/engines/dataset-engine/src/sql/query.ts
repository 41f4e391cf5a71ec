import type { DuckDBResult, Json } from '@duckdb/node-api';
import { csvLines, formatBytes, type CsvCell } from '@larmor/text';
import { stat, writeFile } from 'node:fs/promises';
import { DatasetError } from '../errors';
import type { Attached } from './attach';
import { jsonConverter } from './json-values';
import { Session, type SqlLimits } from './session';

export type { SqlLimits };

/** `json` is an array of row objects. `table` is JSON too: `{columns: [{name, type}], rows: [[…]]}`. */
export type ResultFormat = 'table' | 'json' | 'csv' | 'parquet';

export interface Query {
  datasets: Attached[];
  sql: string;
  format: ResultFormat;
  /** The file to write the result to. */
  output: string;
  limits: SqlLimits;
}

interface TextFormat {
  start: string;
  /** `first` says that no rows came before these. */
  rows(rows: Json[][], first: boolean): string;
  end: string;
}

/** Resolves with the number of rows. After a failure, the output holds nothing of use. */
export function runQuery({ datasets, sql, format, output, limits }: Query): Promise<number> {
  const requireSmall = (size: number): void => {
    if (size > (limits.bytes ?? Infinity)) throw resultTooLarge(limits.bytes ?? 0);
  };
  return Session.run(datasets, format === 'parquet' ? [output] : [], limits, async (session) => {
    if (format === 'parquet') {
      const count = await session.writeParquet(sql, output);
      requireSmall((await stat(output)).size);
      return count;
    }
    // Not streamed, because a streamed result that fails part of the way just ends.
    const result = await session.connection.run(await session.bounded(sql));
    const count = session.requireFewRows(result.rowCount);
    const [text, converter] = [textFormat(format, result), await jsonConverter()];
    async function* pieces(): AsyncGenerator<string> {
      let size = 0;
      yield text.start;
      for await (const rows of result.yieldConvertedRows(converter)) {
        const piece = text.rows(rows, size === 0);
        requireSmall((size += Buffer.byteLength(piece)));
        yield piece;
      }
      yield text.end;
    }
    await writeFile(output, pieces());
    return count;
  });
}

function resultTooLarge(limit: number): DatasetError {
  return new DatasetError(
    `The result is larger than ${formatBytes(limit)}. Narrow the query, or run it on a copy of the dataset.`,
  );
}

function textFormat(format: Exclude<ResultFormat, 'parquet'>, result: DuckDBResult): TextFormat {
  const names = result.deduplicatedColumnNames();
  const columns = names.map((name, index) => ({ name, type: String(result.columnType(index)) }));
  const items =
    (write: (row: Json[]) => string): TextFormat['rows'] =>
    (rows, first) =>
      `${first ? '' : ','}\n${rows.map(write).join(',\n')}`;

  if (format === 'table')
    return {
      start: `{"columns":${JSON.stringify(columns)},"rows":[`,
      rows: items((row) => JSON.stringify(row)),
      end: '\n]}\n',
    };
  if (format === 'json') {
    // Written by hand, since an object would move names such as "2024" to the front.
    const keys = names.map((name) => JSON.stringify(name));
    const object = (row: Json[]): string =>
      `{${row.map((cell, at) => `${keys[at]}:${JSON.stringify(cell)}`).join(',')}}`;
    return { start: '[', rows: items(object), end: '\n]\n' };
  }
  return { start: csvLines([names]), rows: (rows) => csvLines(rows.map((row) => row.map(csvCell))), end: '' };
}

function csvCell(value: Json): CsvCell {
  if (typeof value === 'string' && /^-[1-9]\d{15,}$/.test(value)) return BigInt(value);
  return value === null || typeof value === 'string' || typeof value === 'number'
    ? value
    : JSON.stringify(value);
}
