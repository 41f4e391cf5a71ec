import { stringify } from 'csv-stringify/sync';

export type CsvCell = string | number | bigint | null | undefined;

/** Rows as CSV lines. A cell that begins like a formula gets a leading `'`, so a spreadsheet shows it as text. */
export function csvLines(rows: CsvCell[][]): string {
  return stringify(rows.map((row) => row.map(asText)));
}

function asText(cell: CsvCell): CsvCell {
  return typeof cell === 'string' && /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(cell) ? `'${cell}` : cell;
}
