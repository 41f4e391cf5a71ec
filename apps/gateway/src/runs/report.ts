import {
  LIMITS,
  reportText,
  type Page,
  type PageQuery,
  type ReportFormat,
  type RunItem,
  type RunKind,
} from '@larmor/contracts';
import { csvLines, type CsvCell } from '@larmor/text';
import type { FastifyReply } from 'fastify';
import { sendAttachment } from '../http/blob.sender';

const MEDIA_TYPES = { csv: 'text/csv; charset=utf-8', jsonl: 'application/jsonl' };

export function sendReport(
  reply: FastifyReply,
  kind: RunKind,
  format: ReportFormat,
  fetchPage: (query: PageQuery) => Promise<Page<RunItem>>,
): Promise<void> {
  return sendPages(reply, kind, format, fetchPage, (_, pages) => reportText(kind, format, pages));
}

export async function sendPages<Row>(
  reply: FastifyReply,
  kind: string,
  format: ReportFormat,
  fetchPage: (query: PageQuery) => Promise<Page<Row>>,
  toText: (format: ReportFormat, pages: AsyncIterable<Row[]>) => AsyncIterable<Uint8Array>,
): Promise<void> {
  // Fetched before any header is sent, so that a refusal is still a proper error response.
  let page = await fetchPage({ limit: LIMITS.pageSize });
  async function* pages(): AsyncGenerator<Row[]> {
    for (yield page.items; page.next_cursor; yield page.items)
      page = await fetchPage({ limit: LIMITS.pageSize, cursor: page.next_cursor });
  }
  await sendAttachment(reply, `${kind}-report.${format}`, MEDIA_TYPES[format], toText(format, pages()));
}

export type PagesToText<Row> = (format: ReportFormat, pages: AsyncIterable<Row[]>) => AsyncIterable<Buffer>;

/** Writes pages of rows as JSON Lines, or as CSV with these columns. */
export function rowText<Row>(header: string[], toCells: (row: Row) => CsvCell[]): PagesToText<Row> {
  return async function* (format, pages) {
    if (format === 'csv') yield Buffer.from(csvLines([header]));
    for await (const rows of pages)
      yield Buffer.from(
        format === 'csv'
          ? csvLines(rows.map(toCells))
          : rows.map((row) => `${JSON.stringify(row)}\n`).join(''),
      );
  };
}
