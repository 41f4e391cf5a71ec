// A row or cell takes many times the memory of its text, so a table is measured before it is read.
import { formatCount } from '@larmor/text';
import { DEID_LIMITS } from './limits';

/** Why the table is too much to read. A separator or line break within quotes counts too. */
export function tableExcess(text: string, delimiters = [',', ';', '\t', '|']): string | undefined {
  const { tableLines, tableCells } = DEID_LIMITS;
  const lines = Math.max(occurrences(text, '\n'), occurrences(text, '\r'));
  if (lines > tableLines) return `It has more than ${formatCount(tableLines)} lines. Split it.`;
  return delimiters.some((delimiter) => lines + occurrences(text, delimiter) > tableCells)
    ? `It has more than ${formatCount(tableCells)} cells. Split it.`
    : undefined;
}

function occurrences(text: string, part: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) count++;
  return count;
}
