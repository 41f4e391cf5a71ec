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

  /** A long answer may reach an instance after its series has grown, and the version that it was found in is dropped. */
  sourceOf(instance: StoredInstance): ByteSource {
    let source = packedSource(this.blobs, instance.blobKey, instance);
    let hasBegun = false;
    const read: ByteSource['read'] = async (at, length) => {
      const bytes = await source.read(at, length).catch(async (error: unknown) => {
        // Once some of it is read, the rest must not come from a copy that may have replaced it.
        const [now] = hasBegun ? [] : await findInstances(this.db, instance);
        if (!now || now.blobKey === instance.blobKey || now.size !== instance.size) throw error;
        source = packedSource(this.blobs, now.blobKey, now);
        return source.read(at, length);
      });
      hasBegun = true;
      return bytes;
    };
    return { size: instance.size, read };
  }
}
