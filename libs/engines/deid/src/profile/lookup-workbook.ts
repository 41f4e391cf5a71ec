// A lookup table that comes as an .xlsx workbook. It becomes CSV, with each row on the line of its number.
import { looksLikeZip } from '@larmor/archive';
import { formatCount } from '@larmor/text';
import { readWorkbook, WorkbookError, type Sheet } from '@larmor/workbook';
import { stringify } from 'csv-stringify/sync';
import { ProfileError } from '../errors';
import { DEID_LIMITS } from '../limits';
import { isPatientIdColumn, isStudyCodeColumn, LookupTable } from './lookup-table';
import type { Profile } from './profile';

export interface LookupSheet {
  text: string;
  /** Which sheet was read, and what was in doubt. */
  notes: string[];
}

interface Candidate {
  sheet: Sheet;
  rows: { line: number; cells: string[] }[];
}

const HEADER_SEARCH_ROWS = 20;
const COMPOUND_FILE_MAGIC = 'd0cf11e0';

export function looksLikeWorkbook(bytes: Buffer): boolean {
  return looksLikeZip(bytes) || bytes.toString('hex', 0, 4) === COMPOUND_FILE_MAGIC;
}

/** Throws ProfileError. */
export async function readLookupWorkbook(
  profile: Profile,
  bytes: Buffer,
  fileName = 'lookup table',
): Promise<LookupSheet> {
  const refuse = (message: string, line?: number): ProfileError =>
    new ProfileError(fileName, [{ line, message }]);
  if (!looksLikeZip(bytes))
    throw refuse(
      looksLikeWorkbook(bytes)
        ? 'This is an old .xls workbook, or one with a password. Save it as .xlsx with no password, or as CSV.'
        : 'This is not an .xlsx workbook.',
    );
  const { sheets, warnings } = await readWorkbook(bytes, { codesAsShown: true }).catch((error) => {
    throw error instanceof WorkbookError ? refuse(error.message) : error;
  });

  const [chosen, ...rivals] = candidatesAmong(sheets);
  if (!chosen)
    throw refuse(
      [
        'No sheet has a column named PatientID. The header should start like: PatientID, StudyCode.',
        ...warnings,
      ].join(' '),
    );
  if (rivals.length > 0) {
    const names = [chosen, ...rivals].map(({ sheet }) => `"${sheet.name}"`).join(', ');
    throw refuse(`More than one sheet could be the table: ${names}. Join them, or hide all but one.`);
  }
  const { sheet, rows } = chosen;
  if (rows.at(-1)!.line > DEID_LIMITS.tableLines)
    throw refuse(`It has more than ${formatCount(DEID_LIMITS.tableLines)} lines. Split it.`);
  const text = asCsv(rows);

  const header = rows[0]!;
  const names = header.cells.map(onOneLine);
  const refuseUnread = (isRead: (column: number) => boolean): void => {
    const cell = sheet.unread.find(({ line, column }) => line > header.line && isRead(column));
    if (cell) throw refuse(`Its "${names[cell.column]}" is ${cell.what}. Type the value as text.`, cell.line);
  };
  // Asked first, since the table would only say that the cell is empty.
  refuseUnread((column) => [isPatientIdColumn, isStudyCodeColumn].some((is) => is(names[column] ?? '')));
  const { patient_id, study_code, unused } = new LookupTable(profile, text, fileName).summary.columns;
  refuseUnread((column) => Boolean(names[column]) && !unused.includes(names[column]!));
  for (const name of [patient_id, study_code]) {
    const line = sheet.lastDates.get(names.indexOf(name)) ?? 0;
    if (line > header.line)
      throw refuse(`A spreadsheet has made a date of this "${name}". Format the column as text.`, line);
  }
  return { text, notes: [`The table is the sheet "${sheet.name}".`, ...warnings, ...sheet.warnings] };
}

/** The sheets that list patients, from their header on. One that names its study codes goes before one that does not. */
function candidatesAmong(sheets: Sheet[]): Candidate[] {
  const listing = sheets.flatMap((sheet) => {
    const rows: Candidate['rows'] = [];
    sheet.eachRow((cells, line) => rows.push({ line, cells }));
    const start = rows
      .slice(0, HEADER_SEARCH_ROWS)
      .findIndex(({ cells }) => cells.some(isPatientIdColumn) && cells.filter(Boolean).length > 1);
    return start < 0 ? [] : { sheet, rows: rows.slice(start) };
  });
  const coded = listing.filter(({ rows }) => rows[0]!.cells.some(isStudyCodeColumn));
  return coded.length > 0 ? coded : listing;
}

/** A remark beside the table has no column, and is left out. */
function asCsv(rows: Candidate['rows']): string {
  const width = rows[0]!.cells.length;
  const lines = Array<string>(rows.at(-1)!.line).fill('');
  for (const { line, cells } of rows)
    lines[line - 1] = stringify([cells.slice(0, width).map(onOneLine)], { eof: false });
  return `${lines.join('\n')}\n`;
}

function onOneLine(cell: string): string {
  return cell.replace(/\n/g, ' ');
}
