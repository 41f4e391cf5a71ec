// Applies a `csv:` or `tsv:` section, whose fields name columns.
import { countOf, readTable, TableError, type Table } from '@larmor/text';
import { stringify } from 'csv-stringify/sync';
import { DeidError } from '../errors';
import { foldColumn, isIssuerColumn, isPatientIdColumn } from '../profile/lookup-table';
import type { Field } from '../profile/profile';
import { tableExcess } from '../table-size';
import type { TextJob } from './text-job';

interface Column {
  name: string;
  /** Undefined for a column that a `replace-with` adds. */
  at?: number;
  /** Positions in the section's fields. */
  fields: number[];
}

function names({ name, pattern }: Field, column: string): boolean {
  if (!pattern) return foldColumn(name) === foldColumn(column);
  return [column.trim(), column.trim().toLowerCase()].some((spelling) => pattern.test(spelling));
}

function inserts({ action, pattern, settings }: Field): boolean {
  return action.kind === 'replace-with' && settings.replaceWithInsert && !pattern;
}

export function rewriteTable(text: string, job: TextJob): string {
  const { header, rows, delimiter } = open(text, job);
  const columns = planColumns(header.cells, job);
  const idAt = header.cells.findIndex(isPatientIdColumn);
  const issuerAt = header.cells.findIndex(isIssuerColumn);
  const written = columns.filter((column) => staysIn(column, job.section.fields));
  const width = header.cells.findLastIndex((name) => name.trim()) + 1;
  const { unnamed } = job;
  const places = columns.map(({ name }, at) => `column ${unnamed?.mayShow(name) ? `"${name}"` : at + 1}`);
  columns.forEach(({ name, fields }, at) => {
    if (fields.length === 0) unnamed?.checkName(`the name of column ${at + 1}`, name);
  });
  const output = [written.map(({ name }) => name)];

  for (const { line, cells } of rows) {
    // Cells that have slipped sideways would be given another column's rule.
    if (cells.length < width || cells.slice(header.cells.length).some((cell) => cell.trim()))
      throw new DeidError(
        `Line ${line} has ${countOf(cells.length, 'cell')}, but the header has ${header.cells.length}. Check its quotes.`,
      );
    const lookUp = (name: string): string =>
      cells[header.cells.findIndex((column) => foldColumn(column) === foldColumn(name))]?.trim() ?? '';
    const record = job.record(
      idAt < 0 ? undefined : (cells[idAt]?.trim() ?? ''),
      cells.join('\0'),
      lookUp,
      cells[issuerAt],
    );

    const row: string[] = [];
    for (const column of columns) {
      const before = column.at === undefined ? undefined : (cells[column.at] ?? '');
      const fields = column.fields.map((at) => record.fields[at]!);
      const code = fields.length === 0 && isPatientIdColumn(column.name) ? record.subjectCode : undefined;
      if (fields.length === 0 && code === undefined)
        unnamed?.check(places[column.at!]!, column.name, before!, record.patientId);
      let value = code ?? before;
      for (const field of fields) {
        if (field.action.kind === 'replace-with' && !field.settings.replaceWithInsert && !value?.trim())
          continue;
        value = job.change(value ?? '', field, record, column.name, ` on line ${line}`);
      }
      const stays = written.includes(column);
      job.note(`${line}.${column.name}`, column.name, before, stays ? value : undefined, fields);
      if (stays) row.push(value ?? '');
    }
    output.push(row);
  }
  return stringify(output, { delimiter });
}

function open(text: string, { kind, section, warnings }: TextJob): Table {
  const delimiters = section.separator
    ? [section.separator]
    : kind === 'tsv'
      ? ['\t', ',', ';', '|']
      : undefined;
  const isColumn = (name: string): boolean =>
    section.fields.length === 0 || section.fields.some((field) => names(field, name));
  const excess = tableExcess(text, delimiters);
  if (excess) throw new DeidError(excess);
  let table: Table | undefined;
  try {
    table = readTable(text, { isColumn, delimiters });
  } catch (error) {
    throw error instanceof TableError ? new DeidError(`Line ${error.line}: ${error.message}`) : error;
  }
  if (!table)
    throw new DeidError(
      `It has none of the columns that the "${kind}:" section names. Add its columns, or a "file-filter".`,
    );
  if (table.titleRows > 0)
    warnings.add('Lines above the header of a table were left out, as no rule covers them.');
  return table;
}

function planColumns(header: string[], { section, usedFields }: TextJob): Column[] {
  const columns: Column[] = header.map((name, at) => ({ name: name.trim(), at, fields: [] }));
  section.fields.forEach((field, position) => {
    const named = columns.filter(({ name }) => names(field, name));
    for (const column of named) column.fields.push(position);
    if (named.some(({ at }) => at !== undefined)) usedFields.add(position);
    if (named.length === 0 && inserts(field)) columns.push({ name: field.name, fields: [position] });
  });
  return columns;
}

function staysIn(column: Column, fields: Field[]): boolean {
  const own = column.fields.map((at) => fields[at]!);
  return own.findLastIndex(({ action }) => action.kind === 'remove') <= own.findLastIndex(inserts);
}
