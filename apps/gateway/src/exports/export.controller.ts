import type { Export, ExportItem, Page, VerifiedItem } from '@larmor/contracts';
import { Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { BlobSender, sendAttachment } from '../http/blob.sender';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { ExportContentService } from './export-content.service';
import { ExportService } from './export.service';
import { sendReport } from '../runs/report';

@Controller()
export class ExportController {
  constructor(
    private readonly exporter: ExportService,
    private readonly content: ExportContentService,
    private readonly sender: BlobSender,
  ) {}

  @Endpoint('createExport')
  createExport(@Input() { caller, body }: Call<'createExport'>): Promise<Export> {
    return this.exporter.create(caller, body);
  }

  @Endpoint('listExports')
  listExports(@Input() { caller, query }: Call<'listExports'>): Promise<Page<Export>> {
    return this.exporter.list(caller, query);
  }

  @Endpoint('getExport')
  getExport(@Input() { caller, params }: Call<'getExport'>): Promise<Export> {
    return this.exporter.get(caller, params.id);
  }

  @Endpoint('cancelExport')
  cancelExport(@Input() { caller, params }: Call<'cancelExport'>): Promise<Export> {
    return this.exporter.cancel(caller, params.id);
  }

  @Endpoint('listExportItems')
  listExportItems(@Input() { caller, params, query }: Call<'listExportItems'>): Promise<Page<ExportItem>> {
    return this.exporter.listItems(caller, params.id, query);
  }

  @Endpoint('downloadExportItem')
  async downloadExportItem(
    @Input() { caller, params }: Call<'downloadExportItem'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.sender.send(reply, await this.content.item(caller, params.id, params.item_id));
  }

  @Endpoint('downloadExportItems')
  async downloadExportItems(
    @Input() { caller, params, body }: Call<'downloadExportItems'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendAttachment(
      reply,
      'items.tar',
      'application/x-tar',
      await this.content.tar(caller, params.id, body.item_ids),
    );
  }

  @Endpoint('downloadExportZip')
  async downloadExportZip(
    @Input() { caller, params }: Call<'downloadExportZip'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendAttachment(reply, 'export.zip', 'application/zip', await this.content.zip(caller, params.id));
  }

  @Endpoint('verifyExport')
  verifyExport(@Input() { caller, params, query }: Call<'verifyExport'>): Promise<Page<VerifiedItem>> {
    return this.content.verify(caller, params.id, query);
  }

  @Endpoint('reportExportOutcomes')
  reportExportOutcomes(@Input() { caller, params, body }: Call<'reportExportOutcomes'>): Promise<void> {
    return this.content.recordOutcomes(caller, params.id, body);
  }

  @Endpoint('downloadExportReport')
  downloadExportReport(
    @Input() { caller, params, query }: Call<'downloadExportReport'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendReport(reply, 'export', query.format, (page) =>
      this.exporter.listItems(caller, params.id, page),
    );
  }
}
