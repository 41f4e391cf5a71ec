import {
  badRequest,
  RESULT_TYPES,
  type Dataset,
  type DatasetContent,
  type DatasetTable,
  type DatasetTask,
  type DatasetVersion,
  type Page,
} from '@larmor/contracts';
import { DatasetError } from '@larmor/dataset-engine';
import { StorageError } from '@larmor/external-storage';
import { Catch, Controller, Res, UseFilters, type ArgumentsHost } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { sendAttachment, sendInRanges } from '../http/blob.sender';
import { Endpoint, Input, type Call } from '../http/endpoint';
import { ProblemFilter } from '../http/problem.filter';
import { DatasetChangeService } from './dataset-change.service';
import { DatasetQueryService } from './dataset-query.service';
import { DatasetService } from './dataset.service';

/** What the engine or a storage refuses is the caller's to put right, and no fault of the site. */
@Catch(DatasetError, StorageError)
class RefusalFilter extends ProblemFilter {
  override catch(error: Error, host: ArgumentsHost): void {
    const context = error instanceof StorageError ? "The dataset's storage could not be used. " : '';
    super.catch(badRequest(context + error.message), host);
  }
}

@Controller()
@UseFilters(RefusalFilter)
export class DatasetController {
  constructor(
    private readonly datasets: DatasetService,
    private readonly changes: DatasetChangeService,
    private readonly queries: DatasetQueryService,
  ) {}

  @Endpoint('listDatasets')
  listDatasets(@Input() { caller, query }: Call<'listDatasets'>): Promise<Page<Dataset>> {
    return this.datasets.list(caller, query);
  }

  @Endpoint('renderDataset')
  renderDataset(@Input() { caller, params, body }: Call<'renderDataset'>): Promise<DatasetTask> {
    return this.changes.render(caller, params.id, body);
  }

  @Endpoint('queryDatasets')
  queryDatasets(@Input() { caller, body }: Call<'queryDatasets'>, @Res() reply: FastifyReply): Promise<void> {
    const hungUp = new AbortController();
    reply.raw.once('close', () => hungUp.abort());
    const name = `result.${body.format === 'table' ? 'json' : body.format}`;
    return this.queries.run(caller, body, hungUp.signal, (content, size) =>
      sendAttachment(reply.header('content-length', size), name, RESULT_TYPES[body.format], content),
    );
  }

  @Endpoint('listDatasetVersions')
  listDatasetVersions(
    @Input() { caller, params, query }: Call<'listDatasetVersions'>,
  ): Promise<Page<DatasetVersion>> {
    return this.datasets.listVersions(caller, params.id, query);
  }

  @Endpoint('getDatasetVersion')
  getDatasetVersion(@Input() { caller, params }: Call<'getDatasetVersion'>): Promise<DatasetContent> {
    return this.datasets.getVersion(caller, params);
  }

  @Endpoint('listDatasetTables')
  listDatasetTables(
    @Input() { caller, params, query }: Call<'listDatasetTables'>,
  ): Promise<Page<DatasetTable>> {
    return this.datasets.listTables(caller, params, query);
  }

  @Endpoint('downloadDatasetFile')
  async downloadDatasetFile(
    @Input() { caller, params, query }: Call<'downloadDatasetFile'>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return sendInRanges(reply, await this.datasets.download(caller, params, query.path));
  }

  @Endpoint('recordDatasetCopy')
  recordDatasetCopy(
    @Input() { caller, params, body }: Call<'recordDatasetCopy'>,
  ): Promise<{ prefix: string }> {
    return this.changes.recordCopy(caller, params, body);
  }

  @Endpoint('transformDataset')
  transformDataset(@Input() { caller, params, body }: Call<'transformDataset'>): Promise<DatasetTask> {
    return this.changes.transform(caller, params, body);
  }

  @Endpoint('mergeDatasets')
  mergeDatasets(@Input() { caller, params, body }: Call<'mergeDatasets'>): Promise<DatasetTask> {
    return this.changes.merge(caller, params.id, body);
  }

  @Endpoint('archiveDatasetVersion')
  archiveDatasetVersion(@Input() { caller, params }: Call<'archiveDatasetVersion'>): Promise<DatasetTask> {
    return this.changes.archive(caller, params);
  }

  @Endpoint('deleteDatasetVersion')
  deleteDatasetVersion(@Input() { caller, params }: Call<'deleteDatasetVersion'>): Promise<DatasetTask> {
    return this.changes.deleteVersion(caller, params);
  }

  @Endpoint('deleteDataset')
  deleteDataset(@Input() { caller, params, query }: Call<'deleteDataset'>): Promise<DatasetTask> {
    return this.changes.remove(caller, params.id, query.keep_files);
  }

  @Endpoint('getDatasetTask')
  getDatasetTask(@Input() { caller, params }: Call<'getDatasetTask'>): Promise<DatasetTask> {
    return this.changes.getTask(caller, params.id);
  }

  @Endpoint('cancelDatasetTask')
  cancelDatasetTask(@Input() { caller, params }: Call<'cancelDatasetTask'>): Promise<DatasetTask> {
    return this.changes.cancelTask(caller, params.id);
  }
}
