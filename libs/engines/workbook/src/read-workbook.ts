import { builtInFormat, codeFormatOf, numberFormatOf, type NumberFormat } from './number-formats';
import { readSheet, TextRuns, type Sheet, type SheetContext } from './read-sheet';
import { damaged, WorkbookError, WorkbookParts } from './workbook-parts';

interface WorkbookOptions {
  /** Keep the letters and dashes that a format adds to a whole number, as in S-007. */
  codesAsShown?: boolean;
}

/** The sheets that hold anything. Hidden ones are left out, since whoever shared the workbook may not know of them. */
export async function readWorkbook(
  bytes: Buffer,
  { codesAsShown = false }: WorkbookOptions = {},
): Promise<{ sheets: Sheet[]; warnings: string[] }> {
  const parts = await WorkbookParts.open(bytes);
  const workbook = (await parts.relationsOf('')).find(({ type }) => type === 'officeDocument')?.path;
  if (!workbook?.endsWith('.xml'))
    throw new WorkbookError('It is a zip file, but no .xlsx workbook. Save it as .xlsx or CSV.');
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
    formats: await readFormats(
      parts,
      pathOf('styles'),
      (code) => (codesAsShown && codeFormatOf(code)) || numberFormatOf(code, epoch1904),
    ),
  };

  const [read, warnings]: [Sheet[], string[]] = [[], []];
  for (const { name = '', state = 'visible', id } of sheets) {
    const relation = relations.find((each) => each.id === id);
    if (!relation) throw damaged();
    if (state !== 'visible') warnings.push(`The sheet "${name}" is hidden, and is left out.`);
    const sheet =
      state === 'visible' &&
      relation.type === 'worksheet' &&
      (await readSheet(parts, relation.path, context));
    if (sheet) read.push({ ...sheet, name });
  }
  return { sheets: read, warnings };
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
  formatOf: (code: string) => NumberFormat,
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
  return ids.map((id) => formatOf((codes.get(id) ?? builtInFormat(id)).slice(0, 255)));
}
