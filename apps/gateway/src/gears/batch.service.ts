// A batch may span projects. Each caller sees, counts and steers only its part in those that they have a role on.
import {
  forbidden,
  notFound,
  type Batch,
  type BatchPreview,
  type NewBatch,
  type Page,
  type ProjectQuery,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import {
  cancelBatch,
  confirmBatch,
  describeBatch,
  findBatchPart,
  listBatches,
  previewBatch,
  retryBatch,
  type BatchPart,
} from '@larmor/jobs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson } from '../access/permissions';
import { CollectionService } from '../collections/collection.service';

@Injectable()
export class BatchService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
    private readonly collections: CollectionService,
  ) {}

  async preview(caller: Caller, request: NewBatch): Promise<BatchPreview> {
    const members = request.collection_id
      ? await this.collections.memberIds(caller, request.collection_id)
      : [];
    const targets = await this.access.containers(caller, 'run gears', [...request.container_ids, ...members]);
    requirePerson(caller, 'start jobs');
    return previewBatch(this.db, caller.id, targets, request);
  }

  async confirm(caller: Caller, id: string): Promise<Batch> {
    const batch = await this.changeable(caller, id);
    if (batch.ownerId !== caller.id) throw forbidden('Only the user who previewed a batch can confirm it.');
    await this.db.inTransaction((tx) => confirmBatch(tx, batch));
    return this.get(caller, id);
  }

  async cancel(caller: Caller, id: string): Promise<Batch> {
    await cancelBatch(this.db, await this.changeable(caller, id));
    return this.get(caller, id);
  }

  async retry(caller: Caller, id: string): Promise<Batch> {
    const batch = await this.changeable(caller, id);
    await this.db.inTransaction((tx) => retryBatch(tx, batch, caller.id));
    return this.get(caller, id);
  }

  async list(caller: Caller, query: ProjectQuery): Promise<Page<Batch>> {
    const readable = await this.access.projectIds(caller);
    const touching = query.project ? await this.access.projectIds(caller, query.project) : readable;
    return listBatches(this.db, { touching, readable }, query);
  }

  async get(caller: Caller, id: string): Promise<Batch> {
    return describeBatch(this.db, await this.visible(caller, id));
  }

  private async visible(caller: Caller, id: string): Promise<BatchPart> {
    const batch = await findBatchPart(this.db, id, await this.access.projectIds(caller));
    if (!batch) throw notFound(`There is no batch with id ${id}. A preview lasts for a day.`);
    return batch;
  }

  private async changeable(caller: Caller, id: string): Promise<BatchPart> {
    const batch = await this.visible(caller, id);
    await this.access.containers(caller, 'run gears', batch.projectIds);
    requirePerson(caller, 'start or stop jobs');
    return batch;
  }
}
