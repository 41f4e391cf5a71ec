// Rows wait on disk as JSON Lines until every column's type is known, and then become Parquet a part at a time.
import type { DuckDBConnection } from '@duckdb/node-api';
import { appendFileSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { HIDDEN_TABLE, partPath, type Column, type Table } from '../layout/tables';
import { identifier, literal } from '../sql/duckdb';
import { SqlNames } from './names';
import { writeSchema } from './write-json';

export const TABLE_LIMITS = { tables: 1000, columns: 4000 } as const;

/** A part is converted whole, so this bounds the memory that a render needs. */
const PART_BYTES = 32 * 2 ** 20;
const PART_CELLS = 4_000_000;
const BUFFERED_BYTES = 2 ** 21;
const PLAIN_TEXT = /^[ !#-[\]-~]*$/;
const END_OF_ROW = Buffer.from('}\n');

export interface SpooledColumn extends Column {
  /** Where its values are not spooled as their final type: the type that they have, and the SQL that converts them. */
  spooled?: { type: string; convert(value: string): string };
}

export class TableSpool {
  readonly columns: SpooledColumn[] = [];
  private readonly columnNames = new SqlNames();
  private readonly memberNames: string[] = [];
  private pieces: Buffer[] = [];
  private rows = 0;
  private parts = 1;
  private inPart = { bytes: 0, rows: 0 };
  private longestLine = 0;

  constructor(
    readonly name: string,
    private readonly description: string,
    private readonly spool: string,
    private readonly onBuffered: (bytes: number) => void,
  ) {}

  /** The index that its values have in a row. Its name changes if another column has it. */
  addColumn(column: SpooledColumn): number {
    this.memberNames.push(`,"c${this.columns.length}":`);
    return this.columns.push({ ...column, name: this.columnNames.claim(column.name || 'unnamed') }) - 1;
  }

  /** By column index. What is left out is null. `last` is the JSON of one more value. */
  addRow(values: unknown[], last?: Buffer): void {
    let line = '';
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      if (value !== null && value !== undefined) line += this.memberNames[index]! + toJson(value);
    }
    if (this.inPart.bytes > PART_BYTES || this.inPart.rows * this.columns.length > PART_CELLS) {
      this.flush();
      this.parts++;
      this.inPart = { bytes: 0, rows: 0 };
    }
    const start = Buffer.from(last ? line + this.memberNames[values.length]! : line || ',');
    // In place of the first member's comma.
    start.write('{');
    this.pieces.push(start, ...(last ? [last] : []), END_OF_ROW);
    const bytes = start.length + (last?.length ?? 0) + END_OF_ROW.length;
    this.rows++;
    this.inPart.rows++;
    this.inPart.bytes += bytes;
    this.longestLine = Math.max(this.longestLine, bytes);
    this.onBuffered(bytes);
  }

  flush(): void {
    if (this.pieces.length > 0) appendFileSync(`${this.spool}-${this.parts - 1}`, Buffer.concat(this.pieces));
    this.pieces = [];
  }

  async write(connection: DuckDBConnection, root: string): Promise<Table> {
    const { name, description, rows, columns } = this;
    this.flush();
    await mkdir(join(root, 'tables', name), { recursive: true });
    const read = columns.map(({ type, spooled }, index) => `c${index}: ${literal(spooled?.type ?? type)}`);
    const selected = columns.map(
      (column, index) =>
        `${column.spooled?.convert(`spool.c${index}`) ?? `spool.c${index}`} AS ${identifier(column.name)}`,
    );
    const options = `format = 'newline_delimited', hive_partitioning = false, maximum_object_size = ${Math.max(2 ** 20, this.longestLine + 1)}`;
    const rowGroup = Math.max(2048, Math.floor(PART_CELLS / 2 / columns.length));
    for (let part = 0; part < this.parts; part++) {
      const spool = `${this.spool}-${part}`;
      appendFileSync(spool, '');
      await connection.run(`
        COPY (SELECT ${selected.join(', ')} FROM read_json(${literal(spool)}, columns = {${read.join(', ')}}, ${options}) AS spool)
        TO ${literal(join(root, partPath(name, part)))} (FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE ${rowGroup})`);
      await rm(spool);
    }
    const table = { name, description, rows, columns: columns.map(({ spooled, ...column }) => column) };
    if (name !== HIDDEN_TABLE) await writeSchema(root, table);
    return table;
  }
}

/** A call to `JSON.stringify` costs more than most of a header's values do. */
function toJson(value: unknown): string {
  if (typeof value === 'string' && PLAIN_TEXT.test(value)) return `"${value}"`;
  return Number.isFinite(value) ? String(value) : JSON.stringify(value);
}

export class TableSet {
  readonly tables: TableSpool[] = [];
  private readonly names: SqlNames;
  private buffered = 0;

  /** `reserved` are names that no table gets. */
  constructor(
    private readonly folder: string,
    reserved: string[],
  ) {
    this.names = new SqlNames(reserved);
  }

  get isFull(): boolean {
    return this.tables.length >= TABLE_LIMITS.tables;
  }

  /** Its name changes if it is taken. */
  add(name: string, description: string): TableSpool {
    const spool = join(this.folder, `spool-${this.tables.length}`);
    const table = new TableSpool(this.names.claim(name), description, spool, (bytes) => this.count(bytes));
    this.tables.push(table);
    return table;
  }

  private count(bytes: number): void {
    if ((this.buffered += bytes) < BUFFERED_BYTES) return;
    for (const table of this.tables) table.flush();
    this.buffered = 0;
  }
}
