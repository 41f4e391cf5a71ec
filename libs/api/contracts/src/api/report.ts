import { csvLines, type CsvCell } from '@larmor/text';
import type { ReportFormat, RunItem } from './run.schemas';

export type RunKind = 'import' | 'export';

const COLUMNS = {
  import: ['path', 'size', 'status', 'code', 'reason', 'warnings', 'destination', 'file_id', 'id'],
  export: ['path', 'size', 'sha256', 'status', 'code', 'reason', 'warnings', 'file_id', 'version'],
};

/** A run's report, a page of items at a time. */
export async function* reportText(
  kind: RunKind,
  format: ReportFormat,
  pages: AsyncIterable<RunItem[]>,
): AsyncGenerator<Uint8Array> {
  const columns = COLUMNS[kind];
  const encoder = new TextEncoder();
  const toRow = (item: object): CsvCell[] =>
    columns.map((column) => [Reflect.get(item, column) as CsvCell].flat().join(' '));
  if (format === 'csv') yield encoder.encode(csvLines([columns]));
  for await (const items of pages) {
    yield encoder.encode(
      format === 'csv'
        ? csvLines(items.map(toRow))
        : items.map((item) => `${JSON.stringify(item)}\n`).join(''),
    );
  }
}
