// CSV and TSV, in whichever encoding and with whichever separator they were saved.
import { decodeText, doubtEncoding, formatBytes } from '@larmor/text';
import { CsvError, parse } from 'csv-parse/sync';
import { DatasetError } from '../errors';
import { modeOf, TABULAR_LIMITS, type Grid } from './grid';

const SAMPLE_ROWS = 60;
const SAMPLE_CHARACTERS = 2 ** 19;

export function readDelimited(bytes: Buffer, isTsv: boolean): Grid {
  const warnings: string[] = [];
  // Fixed-width exports pad their cells with NUL, and a DOS program may end its file with Ctrl-Z.
  // eslint-disable-next-line no-control-regex -- these are what is looked for
  const [padding, controls] = [/(?<!\0)\0+(?=[\n,;\t|"]|$)|\x1a$/g, /[\0-\x08]/];
  const decoded = decodeText(bytes).replace(padding, '');
  if (decoded.includes('\0') || controls.test(decoded.slice(0, 64)))
    throw new DatasetError(
      'It is not text, or has a NUL character inside a cell. Save it as CSV or as .xlsx.',
    );
  const doubt = doubtEncoding(bytes);
  if (doubt?.mixed)
    throw new DatasetError(
      `Line ${doubt.line} is not UTF-8, though others are. Retype it, and save as UTF-8.`,
    );
  if (doubt)
    warnings.push(
      `Line ${doubt.line} is not UTF-8, so the file is read as Windows-1252. If its letters come out wrong, save it as UTF-8.`,
    );

  // Excel's way to name the separator. The line stays, empty, so that the others keep their numbers.
  const [hint = '', named] = /^"?sep=(.)"?[,;\t]*(?=\n)/i.exec(decoded) ?? [];
  const text = decoded.slice(hint.length);
  const delimiter = named ?? findDelimiter(text.slice(0, SAMPLE_CHARACTERS), isTsv);
  const content = Buffer.from(text);
  const quoting = quotingOf(content, delimiter, warnings);
  return {
    delimiter,
    warnings,
    eachRow: (visit, limit) => eachRow(content, delimiter, quoting, visit, limit),
  };
}

type Quoting = 'strict' | 'loose' | 'none';

/** Quotes that break the rules are tolerated, unless that would let one swallow the lines after it. */
function quotingOf(content: Buffer, delimiter: string, warnings: string[]): Quoting {
  if (!content.includes('"')) return 'none';
  try {
    eachRow(content, delimiter, 'strict', () => undefined);
    return 'strict';
  } catch (fault) {
    try {
      eachRow(content, delimiter, 'loose', (cells) => {
        if (cells.some((cell) => cell.includes('\n') && cell.startsWith('"'))) throw fault;
      });
      return 'loose';
    } catch (error) {
      if (delimiter !== '\t') throw error;
      warnings.push('Its quotes do not pair up, so they are read as plain characters.');
      return 'none';
    }
  }
}

/** The one that gives most rows the same number of cells, and more than one. */
function findDelimiter(sample: string, isTsv: boolean): string {
  // One column of decimal commas would otherwise look like two of integers, under a title.
  if (/^[^,\n]*\n(-?\d+(,\d+)?\n|\n)*(-?\d+(,\d+)?)?$/.test(sample.slice(0, 4096).replace(/\n.*$/, '')))
    return ';';
  const preferred = isTsv ? '\t' : ',';
  const scored = ['\t', ';', ',', '|'].map((delimiter) => {
    const widths: number[] = [];
    try {
      eachRow(Buffer.from(sample), delimiter, 'loose', (cells) => widths.push(cells.length), SAMPLE_ROWS);
    } catch (error) {
      if (!(error instanceof DatasetError)) throw error;
    }
    const width = modeOf(widths.filter((each) => each > 1));
    const share = widths.filter((each) => each === width).length / Math.max(1, widths.length);
    const split = widths.filter((each) => each > 1).length / Math.max(1, widths.length);
    const inFirstRow = (widths[0] ?? 0) > 1;
    // A sign that the first row lacks is a separator only if most rows have it.
    return {
      delimiter,
      width,
      score: inFirstRow || split >= 0.5 ? share + split + Number(inFirstRow) / 100 : 0,
    };
  });
  const [best] = scored.sort(
    (a, b) =>
      b.score - a.score || Number(b.delimiter === '\t') - Number(a.delimiter === '\t') || b.width - a.width,
  );
  return best && best.score > 0 ? best.delimiter : preferred;
}

function eachRow(
  content: Buffer,
  delimiter: string,
  quoting: Quoting,
  visit: (cells: string[], line: number) => void,
  limit = Infinity,
): void {
  let [rows, lastLine] = [0, 0];
  const enough = new Error();
  try {
    parse(content, {
      delimiter,
      record_delimiter: '\n',
      quote: quoting !== 'none' && '"',
      relax_quotes: quoting === 'loose',
      relax_column_count: true,
      ltrim: true,
      rtrim: quoting === 'strict',
      max_record_size: TABULAR_LIMITS.rowBytes,
      on_record: (record: string[], { lines }) => {
        // ="007" is how a program keeps Excel from dropping the zeros.
        const cells = record.map((cell) =>
          (cell[0] === '=' ? cell.replace(/^="([^"]*)"$/, '$1') : cell).trim(),
        );
        const line = lastLine + 1;
        lastLine = lines;
        if (!cells.some(Boolean)) return null;
        visit(cells, line);
        if (++rows >= limit) throw enough;
        return null;
      },
    });
  } catch (error) {
    if (error === enough) return;
    if (!(error instanceof CsvError)) throw error;
    throw new DatasetError(
      error.code === 'CSV_MAX_RECORD_SIZE'
        ? `The row at line ${lastLine + 1} is longer than ${formatBytes(TABULAR_LIMITS.rowBytes)}, or has a quote that is never closed.`
        : `The row at line ${lastLine + 1} has a quote that is not closed. Inside quotes, write a quote twice.`,
    );
  }
}
