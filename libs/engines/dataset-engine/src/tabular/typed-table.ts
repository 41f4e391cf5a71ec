// Reads a grid twice: once to learn each column's type, and once for the values.
import { DatasetError } from '../errors';
import { PARENT_COLUMNS } from '../render/lineage';
import { SqlNames } from '../render/names';
import { TABLE_LIMITS } from '../render/table-set';
import { ColumnGuess, type Verdict } from './column-guess';
import { findHeader, type Row } from './find-header';
import { extentOf, type Grid } from './grid';
import { isMissing } from './readings';

export interface TypedTable {
  columns: { name: string; type: Verdict['type'] }[];
  warnings: string[];
  /** Values as the text that DuckDB reads, or a word for "missing" as it was written. */
  eachRow(visit: (values: (string | null)[]) => void): void;
}

const TOTAL = /^(grand |sub)?(totals?|sum|summe|gesamt|average|mean):?$/i;

export function typedTableOf(grid: Grid): TypedTable {
  const warnings = [...grid.warnings];
  const { first, header } = findHeader(grid, warnings);

  const isHeader = (cells: string[]): boolean =>
    extentOf(header) > 1 && header.every((name, index) => name === (cells[index] ?? ''));
  const eachDataRow = (
    visit: (cells: string[], line: number) => void,
    onHeader?: (line: number) => void,
  ): void =>
    grid.eachRow((cells, line) => {
      if (line < first.line + Number(header.length > 0)) return;
      if (isHeader(cells)) onHeader?.(line);
      else visit(cells, line);
    });

  const guesses: ColumnGuess[] = [];
  const [short, repeated, errors, totals, valueless] = [
    new Lines(),
    new Lines(),
    new Lines(),
    new Lines(),
    new Lines(),
  ];
  eachDataRow(
    (cells, line) => {
      requireRoom(cells, line, first, grid);
      if (grid.delimiter && cells.length < extentOf(first.cells)) short.add(line);
      if (cells.some((cell) => cell[0] === '#' && isMissing(cell))) errors.add(line);
      if (TOTAL.test(cells.find(Boolean) ?? '')) totals.add(line);
      if (cells.length > 1 && cells.every(isMissing)) valueless.add(line);
      cells.forEach((cell, index) => cell && (guesses[index] ??= new ColumnGuess()).add(cell, line));
    },
    (line) => repeated.add(line),
  );
  warnings.push(
    ...short.say('has fewer cells than the header, and the last columns are left empty.'),
    ...repeated.say('repeats the header, and is left out.'),
    ...errors.say("has a spreadsheet's error in place of a value."),
    ...totals.say('looks like a total, and is read as a row like any other.'),
    ...valueless.say('holds no values, and is read as a row all the same.'),
  );

  const shown = new Set(guesses.flatMap(({ conventions }) => (conventions.length === 1 ? conventions : [])));
  const names = new SqlNames(PARENT_COLUMNS.map(({ name }) => name));
  const columns = Array.from({ length: Math.max(header.length, guesses.length) }).flatMap((_, index) => {
    const written = header[index]?.replace(/\s+/g, ' ');
    if (!written && !guesses[index]) return [];
    const name = names.claim(written || `column_${index + 1}`);
    if (name !== written && header.length > 0)
      warnings.push(
        `Column ${index + 1} has ${written ? 'the name of another' : 'no name'}, and is called ${name}.`,
      );
    const { warning, ...verdict } = guesses[index]?.verdict(name, shown, grid.delimiter) ?? {};
    if (warning) warnings.push(`The column "${name}" ${warning}`);
    return { name, index, type: undefined, ...verdict };
  });

  return {
    columns,
    warnings,
    eachRow: (visit) =>
      eachDataRow((cells) =>
        visit(columns.map(({ index, read }) => read?.(cells[index] ?? '') ?? (cells[index] || null))),
      ),
  };
}

function requireRoom(cells: string[], line: number, first: Row, { delimiter }: Grid): void {
  const extent = extentOf(cells);
  if (Math.max(extent, extentOf(first.cells)) > TABLE_LIMITS.columns)
    throw new DatasetError(`It has more than ${TABLE_LIMITS.columns} columns.`);
  if (delimiter && extent > first.cells.length)
    throw new DatasetError(
      `Line ${line} has ${extent} cells, but line ${first.line} has ${first.cells.length}. Name every column, and put a value that holds ${JSON.stringify(delimiter)} in quotes.`,
    );
}

class Lines {
  private first?: number;
  private count = 0;

  add(line: number): void {
    this.first ??= line;
    this.count++;
  }

  say(what: string): string[] {
    return this.count > 0
      ? [`Line ${this.first}${this.count > 1 ? `, like ${this.count - 1} more,` : ''} ${what}`]
      : [];
  }
}
