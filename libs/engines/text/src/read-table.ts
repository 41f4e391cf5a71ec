// Reads a table as people and spreadsheets save it: any usual separator, blank rows, a title above the header.
import { CsvError, parse } from 'csv-parse/sync';

export interface TableRow {
  line: number;
  cells: string[];
}

export interface Table {
  delimiter: string;
  /** How many rows with text stand above the header. */
  titleRows: number;
  header: TableRow;
  /** Without the blank ones. */
  rows: TableRow[];
}

export interface TableOptions {
  /** Recognises a column that the header is expected to have. */
  isColumn(name: string): boolean;
  /** In order of preference. */
  delimiters?: string[];
}

/** The message holds nothing from the table. */
export class TableError extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

const HEADER_SEARCH_ROWS = 20;

/** The header is the first row that has an expected column. Undefined when no row near the top has one. */
export function readTable(
  text: string,
  { isColumn, delimiters = [',', ';', '\t', '|'] }: TableOptions,
): Table | undefined {
  const candidates = delimiters.flatMap((delimiter) =>
    readRows(text, delimiter, HEADER_SEARCH_ROWS).map(({ line, cells }, at) => {
      const names = cells.map((cell) => cell.trim()).filter(Boolean);
      return { delimiter, at, line, known: names.filter(isColumn).length, isLone: Number(names.length < 2) };
    }),
  );
  // A title may be a column's name too, and a wrong separator leaves the whole header in one cell.
  const [best] = candidates
    .filter(({ known }) => known > 0)
    .sort((a, b) => a.isLone - b.isLone || a.line - b.line || b.known - a.known);
  if (!best) return undefined;
  const rows = readRows(text, best.delimiter);
  return {
    delimiter: best.delimiter,
    titleRows: best.at,
    header: rows[best.at]!,
    rows: rows.slice(best.at + 1),
  };
}

/** With a `limit`, this is a trial: it stops there, or quietly at the first fault. */
function readRows(text: string, delimiter: string, limit?: number): TableRow[] {
  const rows: TableRow[] = [];
  try {
    parse(limit ? text.slice(0, 2 ** 20) : text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      bom: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      to_line: limit && limit * 5,
      on_record: (cells: string[], { lines }) => {
        if (cells.some((cell) => cell.trim())) rows.push({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (!limit) throw new TableError('A quote is opened and never closed.', (rows.at(-1)?.line ?? 0) + 1);
  }
  return rows.slice(0, limit);
}
