// Tables from a project's CSV, TSV and xlsx files. Files with the same columns share one.
import { looksLikeZip } from '@larmor/archive';
import { foldName, formatBytes } from '@larmor/text';
import { readWorkbook, WorkbookError } from '@larmor/workbook';
import { readFile } from 'node:fs/promises';
import { gunzipSync } from 'node:zlib';
import { DatasetError } from '../errors';
import { PARENT_COLUMNS, parentValues, type Parents } from '../render/lineage';
import { tableNameOf } from '../render/names';
import { TABLE_LIMITS, type TableSet, type TableSpool } from '../render/table-set';
import { listOf } from '../sql/duckdb';
import type { Verdict } from './column-guess';
import { TABULAR_LIMITS, type Grid } from './grid';
import { readDelimited } from './read-delimited';
import { MISSING } from './readings';
import { typedTableOf, type TypedTable } from './typed-table';

export interface TabularFile {
  id: string;
  name: string;
  size: number;
  parents: Parents;
  /** Where its bytes are, if `isReadable`. */
  path: string;
}

export interface TabularReport {
  counts: Record<'done' | 'skipped' | 'failed', number>;
  /** Those that were not read, or that have warnings. */
  files: {
    id: string;
    name: string;
    status: 'done' | 'skipped' | 'failed';
    tables: string[];
    messages: string[];
  }[];
}

interface SharedTable {
  spool: TableSpool;
  /** By folded name. */
  columns: Map<string, { index: number; type: Verdict['type'] }>;
}

const READABLE = /\.(csv|tsv|xlsx)(\.gz)?$/i;
const OTHER_WORKBOOK = /\.(xls|xlsb|xlsm|ods)$/i;

export function isTabular(name: string): boolean {
  return READABLE.test(name) || OTHER_WORKBOOK.test(name);
}

export function isReadable(name: string, size = 0): boolean {
  return READABLE.test(name) && size <= TABULAR_LIMITS.textBytes;
}

export class TabularTables {
  private readonly byColumnNames = new Map<string, SharedTable[]>();
  private readonly report: TabularReport = { counts: { done: 0, skipped: 0, failed: 0 }, files: [] };

  constructor(private readonly tables: TableSet) {}

  async add(file: TabularFile): Promise<void> {
    const entry: TabularReport['files'][number] = {
      id: file.id,
      name: file.name,
      status: 'done',
      tables: [],
      messages: [],
    };
    try {
      if (READABLE.test(file.name)) await this.read(file, entry);
      else
        Object.assign(entry, {
          status: 'skipped',
          messages: ['Only .xlsx workbooks are read. Save it as one.'],
        });
    } catch (error) {
      if (!(error instanceof DatasetError)) throw error;
      entry.status = 'failed';
      entry.messages.unshift(error.message);
    }
    this.report.counts[entry.status]++;
    if (entry.messages.length > 0) this.report.files.push(entry);
  }

  finish(): TabularReport {
    for (const { spool, columns } of [...this.byColumnNames.values()].flat())
      for (const { index, type = 'VARCHAR' } of columns.values()) {
        const convert = (value: string): string =>
          `CAST(CASE WHEN NOT list_contains(${listOf(MISSING)}, lower(${value})) THEN ${value} END AS ${type})`;
        if (type !== 'VARCHAR')
          Object.assign(spool.columns[index] ?? {}, { type, spooled: { type: 'VARCHAR', convert } });
      }
    return this.report;
  }

  private async read(file: TabularFile, { tables, messages }: TabularReport['files'][number]): Promise<void> {
    const { grids, warnings } = await gridsOf(file);
    messages.push(...warnings);
    if (grids.length === 0) throw new DatasetError('It is empty.');
    const parents = parentValues({ ...file.parents, file: file.id });
    for (const grid of grids) {
      const typed = typedTableOf(grid);
      const name = tableNameOf(`${file.name.replace(READABLE, '')} ${grid === grids[0] ? '' : grid.name}`);
      const { spool, columns } = this.matching(typed) ?? this.create(typed, name, file, messages);
      const indexes = typed.columns.map((column) => {
        const shared = columns.get(foldName(column.name)) ?? { index: 0, type: undefined };
        shared.type = widened(shared.type, column.type) || shared.type;
        return shared.index;
      });
      typed.eachRow((values) => {
        const row = [...parents];
        indexes.forEach((index, at) => (row[index] = values[at]));
        spool.addRow(row);
      });
      tables.push(spool.name);
      messages.push(
        ...typed.warnings.map((warning) => (grid.name ? `Sheet "${grid.name}": ${warning}` : warning)),
      );
    }
  }

  private matching({ columns }: TypedTable): SharedTable | undefined {
    return this.byColumnNames
      .get(keyOf(columns))
      ?.find((table) =>
        columns.every(({ name, type }) => widened(table.columns.get(foldName(name))?.type, type) !== false),
      );
  }

  private create({ columns }: TypedTable, name: string, file: TabularFile, messages: string[]): SharedTable {
    if (this.tables.isFull)
      throw new DatasetError(
        `It needs a table of its own, and a dataset is limited to ${TABLE_LIMITS.tables}.`,
      );
    const spool = this.tables.add(name, `The rows of ${file.name}, and of files with the same columns`);
    if (spool.name !== name)
      messages.push(
        `Its table is ${spool.name}, since ${name} is a table with other columns or types, or a word of SQL.`,
      );
    for (const column of PARENT_COLUMNS) spool.addColumn(column);
    const table: SharedTable = { spool, columns: new Map() };
    for (const { name: column, type } of columns) {
      const index = spool.addColumn({
        name: column,
        type: 'VARCHAR',
        description: `The column ${column} of ${file.name}`,
      });
      table.columns.set(foldName(column), { index, type });
    }
    this.byColumnNames.set(keyOf(columns), [...(this.byColumnNames.get(keyOf(columns)) ?? []), table]);
    return table;
  }
}

function keyOf(columns: TypedTable['columns']): string {
  return JSON.stringify(columns.map(({ name }) => foldName(name)).sort());
}

/** The type that holds both, or false. */
function widened(a: Verdict['type'], b: Verdict['type']): Verdict['type'] | false {
  if (!a || !b || a === b) return a ?? b;
  return [a, b].sort().join() === 'BIGINT,DOUBLE' && 'DOUBLE';
}

/** By what the bytes are, since a file's ending is often wrong. */
async function gridsOf({ name, size, path }: TabularFile): Promise<{ grids: Grid[]; warnings: string[] }> {
  const tooLarge = new DatasetError(
    `It holds more than ${formatBytes(TABULAR_LIMITS.textBytes)}. Split it into files with the same header.`,
  );
  if (!isReadable(name, size)) throw tooLarge;
  let bytes = await readFile(path);
  try {
    if (bytes.toString('hex', 0, 2) === '1f8b')
      bytes = gunzipSync(bytes, { maxOutputLength: TABULAR_LIMITS.textBytes });
  } catch (error) {
    throw (error as { code?: string }).code === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge
      : new DatasetError('Its gzip data is damaged or cut short.');
  }
  if (looksLikeZip(bytes)) return gridsOfWorkbook(bytes);
  if (bytes.toString('hex', 0, 4) === 'd0cf11e0')
    throw new DatasetError(
      'It is a workbook with a password, or an old .xls one. Save it as .xlsx with no password.',
    );
  if (/^\W{0,4}<(\?xml|!doctype|html|table)/i.test(bytes.toString('latin1', 0, 16)))
    throw new DatasetError('It is a web page or XML. Save it as CSV or as .xlsx.');
  return { grids: [readDelimited(bytes, /\.tsv(\.gz)?$/i.test(name))], warnings: [] };
}

async function gridsOfWorkbook(bytes: Buffer): Promise<{ grids: Grid[]; warnings: string[] }> {
  const { sheets, warnings } = await readWorkbook(bytes).catch((error) => {
    throw error instanceof WorkbookError ? new DatasetError(error.message) : error;
  });
  return { grids: sheets.length === 1 ? sheets.map(({ name, ...grid }) => grid) : sheets, warnings };
}
