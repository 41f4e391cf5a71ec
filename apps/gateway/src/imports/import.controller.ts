import type { HeldResolution, Import, ImportItem, Page } from '@larmor/contracts';
import { Controller, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { bodyOf } from '../http/request-body';
import { ImportService } from './import.service';
import { sendReport } from '../runs/report';

@Controller()
export class ImportController {
  constructor(private readonly imports: ImportService) {}

  @Endpoint('createImport')
  createImport(@Input() { caller, body }: Call<'createImport'>): Promise<Import> {
    return this.imports.create(caller, body);
  }

  @Endpoint('listImports')
  listImports(@Input() { caller, query }: Call<'listImports'>): Promise<Page<Import>> {
    return this.imports.list(caller, query);
  }

  @Endpoint('getImport')
  getImport(@Input() { caller, params }: Call<'getImport'>): Promise<Import> {
    return this.imports.get(caller, params.id);
  }

  @Endpoint('uploadToImport')
  uploadToImport(
    @Input() { caller, params }: Call<'uploadToImport'>,
    @Req() request: FastifyRequest,
  ): Promise<void> {
    return this.imports.upload(caller, params.id, params.upload_id, bodyOf(request));
  }

  @Endpoint('sealImport')
  sealImport(@Input() { caller, params }: Call<'sealImport'>): Promise<Import> {
    return this.imports.seal(caller, params.id);
  }

  @Endpoint('cancelImport')
  cancelImport(@Input() { caller, params }: Call<'cancelImport'>): Promise<Import> {
    return this.imports.cancel(caller, params.id);
  }

  @Endpoint('listImportItems')
  listImportItems(@Input() { caller, params, query }: Call<'listImportItems'>): Promise<Page<ImportItem>> {
    return this.imports.listItems(caller, params.id, query);
  }

  @Endpoint('downloadImportReport')
  downloadImportReport(
    @Input() { caller, params, query }: Call<'downloadImportReport'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendReport(reply, 'import', query.format, (page) =>
      this.imports.listItems(caller, params.id, page),
    );
  }

  @Endpoint('resolveHeldItems')
  resolveHeldItems(@Input() { caller, params, body }: Call<'resolveHeldItems'>): Promise<HeldResolution> {
    return this.imports.resolveHeld(caller, params.id, body);
  }
}
