import { VERSION, type DeidScan, type DeidScanReport, type Page } from '@larmor/contracts';
import { renderPage } from '@larmor/evidence';
import { Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Readable } from 'node:stream';
import { sendAttachment } from '../http/blob.sender';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { DeidScanService } from './deid-scan.service';

@Controller()
export class DeidScanController {
  constructor(private readonly scans: DeidScanService) {}

  @Endpoint('createDeidScan')
  createDeidScan(@Input() { caller, body }: Call<'createDeidScan'>): Promise<DeidScan> {
    return this.scans.create(caller, body);
  }

  @Endpoint('listDeidScans')
  listDeidScans(@Input() { caller, query }: Call<'listDeidScans'>): Promise<Page<DeidScan>> {
    return this.scans.list(caller, query);
  }

  @Endpoint('getDeidScan')
  getDeidScan(@Input() { caller, params }: Call<'getDeidScan'>): Promise<DeidScan> {
    return this.scans.get(caller, params.id);
  }

  @Endpoint('getDeidScanReport')
  getDeidScanReport(@Input() { caller, params }: Call<'getDeidScanReport'>): Promise<DeidScanReport> {
    return this.scans.report(caller, params.id);
  }

  @Endpoint('downloadDeidScanPage')
  async downloadDeidScanPage(
    @Input() { caller, params }: Call<'downloadDeidScanPage'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const report = await this.scans.report(caller, params.id);
    const page = Readable.from([Buffer.from(renderPage(report, { version: VERSION }))]);
    return sendAttachment(
      reply,
      `privacy-scan-${report.created.slice(0, 10)}.html`,
      'text/html; charset=utf-8',
      page,
    );
  }

  @Endpoint('deleteDeidScan')
  deleteDeidScan(@Input() { caller, params }: Call<'deleteDeidScan'>): Promise<void> {
    return this.scans.delete(caller, params.id);
  }
}
