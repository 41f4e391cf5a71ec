import { DatasetError } from '../errors';
import type { Grid } from './grid';
import { builtInFormat, numberFormatOf, type NumberFormat } from './number-formats';
import { readSheet, TextRuns, type SheetContext } from './read-sheet';
import { damaged, WorkbookParts } from './workbook-parts';

/** The sheets that hold anything. Hidden ones are left out, since whoever shared the workbook may not know of them. */
export async function readWorkbook(bytes: Buffer): Promise<{ grids: Grid[]; warnings: string[] }> {
  const parts = await WorkbookParts.open(bytes);
  const workbook = (await parts.relationsOf('')).find(({ type }) => type === 'officeDocument')?.path;
  if (!workbook?.endsWith('.xml'))
    throw new DatasetError('It is a zip file, but no .xlsx workbook. Save it as .xlsx or CSV.');
  const relations = await parts.relationsOf(workbook);
  const pathOf = (type: string): string | undefined => relations.find((each) => each.type === type)?.path;

  const sheets: { name?: string; state?: string; id?: string }[] = [];
  let epoch1904 = false;
  await parts.visit(workbook, {
    open(name, attributes) {
      if (name === 'sheet') sheets.push(attributes());
      if (name === 'workbookPr') epoch1904 ||= /^(1|true)$/.test(attributes().date1904 ?? '');
    },
  });
  const context: SheetContext = {
    strings: await readStrings(parts, pathOf('sharedStrings')),
    formats: await readFormats(parts, pathOf('styles'), epoch1904),
  };

  const [grids, warnings]: [Grid[], string[]] = [[], []];
  for (const { name, state = 'visible', id } of sheets) {
    const relation = relations.find((each) => each.id === id);
    if (!relation) throw damaged();
    if (state !== 'visible') warnings.push(`The sheet "${name}" is hidden, and is left out.`);
    const grid =
      state === 'visible' &&
      relation.type === 'worksheet' &&
      (await readSheet(parts, relation.path, context));
    if (grid) grids.push({ ...grid, name });
  }
  return { grids: grids.length === 1 ? grids.map(({ name, ...grid }) => grid) : grids, warnings };
}

async function readStrings(parts: WorkbookParts, path?: string): Promise<string[]> {
  const [strings, runs]: [string[], TextRuns] = [[], new TextRuns()];
  await parts.visit(path, {
    open: (name) => runs.open(name),
    text: (text) => runs.text(text),
    close: (name) => (name === 'si' ? strings.push(runs.take()) : runs.close(name)),
  });
  return strings;
}

/** By the index that a cell gives as its style. */
async function readFormats(
  parts: WorkbookParts,
  path: string | undefined,
  epoch1904: boolean,
): Promise<NumberFormat[]> {
  const codes = new Map<number, string | undefined>();
  const ids: number[] = [];
  let section = '';
  await parts.visit(path, {
    open(name, attributes) {
      if (name === 'numFmts' || name === 'cellXfs') section = name;
      if (name === 'numFmt' && section === 'numFmts')
        codes.set(Number(attributes().numFmtId), attributes().formatCode);
      if (name === 'xf' && section === 'cellXfs') ids.push(Number(attributes().numFmtId));
    },
    close(name) {
      if (name === section) section = '';
    },
  });
  return ids.map((id) => numberFormatOf((codes.get(id) ?? builtInFormat(id)).slice(0, 255), epoch1904));
}
