import { notFound } from '@larmor/contracts';
import { Database } from '@larmor/db';
import type { ByteSource } from '@larmor/dicom';
import { findInstances, type DicomScope, type StoredInstance } from '@larmor/hierarchy';
import { packedSource } from '@larmor/imports';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';

@Injectable()
export class InstanceReader {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  async find(scope: DicomScope, limit?: number): Promise<[StoredInstance, ...StoredInstance[]]> {
    const [first, ...rest] = await findInstances(this.db, scope, limit);
    if (!first)
      throw notFound(
        `This project has no such ${scope.instance ? 'instance' : scope.series ? 'series' : 'study'}.`,
      );
    return [first, ...rest];
  }

  sourceOf(instance: StoredInstance): ByteSource {
    return packedSource(this.blobs, instance.blobKey, instance);
  }
}
