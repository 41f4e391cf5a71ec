import { countOf } from '@larmor/text';
import { DatasetError } from '../errors';
import { extentOf, modeOf, type Grid } from './grid';
import { isMissing, isValue } from './readings';

export interface Row {
  cells: string[];
  line: number;
}

const SEARCH_ROWS = 60;

/** The table's first row, and the names in it, if it is a header. Whatever is passed over or assumed is warned of. */
export function findHeader(grid: Grid, warnings: string[]): { first: Row; header: string[] } {
  const top: Row[] = [];
  grid.eachRow((cells, line) => top.push({ cells, line }), SEARCH_ROWS);
  const first = firstRowOf(top, grid.delimiter !== undefined);
  const titles = top.indexOf(first);
  if (titles > 0)
    warnings.push(
      `The table starts in line ${first.line}, which leaves out ${countOf(titles, 'line')} of text above it.`,
    );
  if (first.cells.some((cell) => !isValue(cell) && !isMissing(cell))) return { first, header: first.cells };
  warnings.push(`Line ${first.line} holds values and no names, so the columns are numbered.`);
  return { first, header: [] };
}

/** Titles and notes above a table are narrower than it is. */
function firstRowOf(top: Row[], isText: boolean): Row {
  const [start] = top;
  if (!start) throw new DatasetError('It is empty.');
  const wide = top.filter((row) => filled(row) > 1);
  const width = modeOf(wide.map(({ cells }) => extentOf(cells)));
  const [found, next, ...rest] = wide.slice(wide.findIndex(({ cells }) => extentOf(cells) >= width));
  // In a lone column, the odd wider row is a fault to report, and not where a table starts.
  if (!found || (isText && wide.length * 3 < top.length && !isNames(found))) return start;

  // A row of values is no header. The row of names above it is, even though some column has no name there.
  const above = top[top.indexOf(found) - 1];
  if (above && isNames(above) && !isNames(found) && (filled(above) > 1 || extentOf(above.cells) === width))
    return above;

  // A note such as "Exported, 2024-03-01" can be as wide as the table. Names then follow it, and values follow them.
  if (!next || !isNames(next) || rest.every(isNames)) return found;
  const isSparse = filled(found) * 2 <= filled(next);
  return isSparse || (!isNames(found) && next.line > found.line + 1) ? next : found;
}

function filled({ cells }: Row): number {
  return cells.filter(Boolean).length;
}

function isNames({ cells }: Row): boolean {
  return !cells.some(isValue);
}
