import { listAuditEntries } from '@larmor/audit';
import { SiteSecret } from '@larmor/config';
import { auditEntrySchema, type AuditEntry, type Page } from '@larmor/contracts';
import { Database } from '@larmor/db';
import type { CsvCell } from '@larmor/text';
import { Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { rowText, sendPages } from '../runs/report';

const COLUMNS = auditEntrySchema.keyof().options;

const auditText = rowText(COLUMNS, (entry: AuditEntry) => COLUMNS.map((column) => toCell(entry[column])));

function toCell(value: AuditEntry[keyof AuditEntry]): CsvCell {
  if (Array.isArray(value)) return value.join(' ');
  return typeof value === 'object' && value ? JSON.stringify(value) : value;
}

@Controller()
export class AuditController {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  @Endpoint('listAuditEntries')
  listAuditEntries(@Input() { query }: Call<'listAuditEntries'>): Promise<Page<AuditEntry>> {
    return listAuditEntries(this.db, this.secret, query);
  }

  @Endpoint('downloadAuditLog')
  downloadAuditLog(
    @Input() { query: { format, ...filter } }: Call<'downloadAuditLog'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendPages(
      reply,
      'audit',
      format,
      (page) => listAuditEntries(this.db, this.secret, { ...filter, ...page }),
      auditText,
    );
  }
}
