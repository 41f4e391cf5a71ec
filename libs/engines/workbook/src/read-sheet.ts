import { countOf } from '@larmor/text';
import { numberFormatOf, type NumberFormat } from './number-formats';
import { damaged, WorkbookError, type Attributes, type WorkbookParts } from './workbook-parts';

/** A cell whose text is not, or may not be, what was typed. */
export interface UnreadCell {
  line: number;
  column: number;
  what: string;
}

export interface Sheet {
  name: string;
  /** Trimmed, and without the blank rows. Stops after `limit` rows. Can be called again. */
  eachRow(visit: (cells: string[], line: number) => void, limit?: number): void;
  warnings: string[];
  unread: UnreadCell[];
  /** For each column that holds a date, the last line that does. */
  lastDates: Map<number, number>;
}

export interface SheetContext {
  strings: string[];
  formats: NumberFormat[];
}

const GENERAL = numberFormatOf('General', false);
const MAX_CELLS = 20_000_000;
const MAX_COLUMNS = 4000;
/** A spreadsheet keeps 15 digits of a number, and makes zeros of the rest. */
const FIRST_ROUNDED = 1e15;

/** Collects the text of a string or value, without the phonetic guides that East Asian text may have. */
export class TextRuns {
  private collected = '';
  private inText = false;
  private inGuide = false;

  open(name: string): void {
    this.inGuide ||= name === 'rPh';
    this.inText = name === 't' || name === 'v';
  }

  text(text: string): void {
    if (this.inText && !this.inGuide) this.collected += text;
  }

  close(name: string): void {
    this.inGuide &&= name !== 'rPh';
    this.inText = false;
  }

  take(): string {
    const text = this.collected.replace(/_x([\da-f]{4})_/gi, (_, hex: string) =>
      String.fromCharCode(parseInt(hex, 16)),
    );
    this.collected = '';
    return text
      .replace(/\r\n?/g, '\n')
      .replace(/\0|\p{Cs}/gu, '\uFFFD')
      .trim();
  }
}

/** Undefined if the sheet is empty. */
export async function readSheet(
  parts: WorkbookParts,
  path: string,
  context: SheetContext,
): Promise<Omit<Sheet, 'name'> | undefined> {
  const rows = new Map<number, string[]>();
  const runs = new TextRuns();
  const doubts = new Map<string, string[]>();
  const doubt = (what: string, where: string): void =>
    void (doubts.get(what) ?? doubts.set(what, []).get(what))?.push(where);
  let [line, column, cellCount, isFormula, hasValue] = [0, 0, 0, false, false];
  let cell: Attributes = {};
  const [unread, lastDates] = [[] as UnreadCell[], new Map<number, number>()];

  function noteUnread(what: string): void {
    unread.push({ line, column, what });
  }

  function countCells(more: number): void {
    if ((cellCount += Math.max(1, more)) > MAX_CELLS)
      throw new WorkbookError(`A sheet has more than ${countOf(MAX_CELLS, 'cell')}. Save it as CSV.`);
  }

  function put(row: number, at: number, text: string): void {
    if (at >= MAX_COLUMNS) throw new WorkbookError(`Row ${row} has more than ${MAX_COLUMNS} columns.`);
    const cells = rows.get(row) ?? [];
    countCells(at + 1 - cells.length);
    while (cells.length < at) cells.push('');
    cells[at] = text;
    rows.set(row, cells);
  }

  /** A value that spans rows belongs to each of them. */
  function fillDown(range: string): void {
    const [first, last] = range.split(':').map(addressOf);
    const text = first && rows.get(first.line)?.[first.column];
    if (!text || !last || last.line === first.line) return;
    if (last.column !== first.column) return;
    const end = Math.min(last.line, line);
    countCells(end - first.line);
    for (let row = first.line + 1; row <= end; row++) if (rows.has(row)) put(row, first.column, text);
    doubt('merged over rows, which each get its value', range);
  }

  const found = await parts.visit(path, {
    open(name, attributes) {
      runs.open(name);
      if (name === 'f') isFormula = true;
      else if (name === 'v' || name === 'is') hasValue = true;
      else if (name === 'c') {
        cell = attributes();
        [column, isFormula, hasValue] = [addressOf(cell.r)?.column ?? column + 1, false, false];
      } else if (name === 'row') {
        const { r, hidden = '' } = attributes();
        [line, column] = [Math.max(0, Math.trunc(Number(r))) || line + 1, -1];
        if (/^(1|true)$/.test(hidden)) doubt('hidden, and read all the same', `row ${line}`);
      } else if (name === 'col' && /^(1|true)$/.test(attributes().hidden ?? ''))
        doubt('hidden, and read all the same', `column ${attributes().min}`);
      else if (name === 'mergeCell') fillDown(attributes().ref ?? '');
    },
    text: (text) => runs.text(text),
    close(name) {
      runs.close(name);
      if (name !== 'c') return;
      const [stored, where] = [runs.take(), cell.r ?? `row ${line}`];
      const isUncalculated = isFormula && !stored && (cell.t !== 'str' || !hasValue);
      if (cell.t === 'e' || isUncalculated) {
        const what = cell.t === 'e' ? 'an error' : 'a formula that was never calculated';
        noteUnread(what);
        return doubt(`${what}, and read as empty`, where);
      }
      const text = stored && textOf(stored, cell, context);
      if (!text) return;
      put(line, column, text);
      if (cell.t !== undefined && cell.t !== 'n' && cell.t !== 'd') return;
      if (Number(stored) >= FIRST_ROUNDED)
        noteUnread('a number of more than 15 digits, which a spreadsheet rounds');
      if (/^\d{4}-\d\d-\d\d(T|$)/.test(text)) lastDates.set(column, line);
    },
  });
  if (!found) throw damaged();
  if (rows.size === 0) return undefined;

  const warnings = [...doubts].map(([what, [first, ...more]]) =>
    `${first}${more.length > 0 ? `, like ${more.length} more,` : ''} is ${what}.`.replace(/^./, (letter) =>
      letter.toUpperCase(),
    ),
  );
  const ordered = [...rows].sort(([a], [b]) => a - b);
  return {
    warnings,
    unread,
    lastDates,
    eachRow: (visit, limit) => ordered.slice(0, limit).forEach(([row, cells]) => visit(cells, row)),
  };
}

function textOf(
  stored: string,
  { t: type = 'n', s: style = '0' }: Attributes,
  { strings, formats }: SheetContext,
): string {
  if (type === 'b') return String(stored === '1' || stored === 'true');
  if (type === 'd') return stored.replace(/T00:00:00(\.0+)?Z?$|Z$/, '');
  if (type !== 's' && type !== 'n') return stored;
  const text =
    type === 's' ? strings[Number(stored)] : (formats[Number(style)] ?? GENERAL)(Number(stored) || 0);
  if (text === undefined || !Number.isFinite(Number(stored))) throw damaged();
  return text;
}

function addressOf(reference = ''): { line: number; column: number } | undefined {
  const [, letters, digits] = /^([A-Z]{1,3})(\d+)$/.exec(reference) ?? [];
  if (!letters) return undefined;
  return {
    line: Number(digits),
    column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1,
  };
}
