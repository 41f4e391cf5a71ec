import { notFound } from '@larmor/contracts';
import { Database, Prisma } from '@larmor/db';
import type { ByteSource } from '@larmor/dicom';
import { packedSource } from '@larmor/imports';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { Scope } from './responses';

/** A range of a series zip. */
export interface StoredInstance extends Required<Scope> {
  blobKey: string;
  offset: number;
  size: number;
}

/** The series in scope, one row for each zip that now holds some of it. */
export function liveSeries({ id, study, series }: Scope): Prisma.Sql {
  return Prisma.sql`
    SELECT dicom_series.*, "blobKey" FROM dicom_series
    JOIN file ON file.id = "fileId" AND file.version = dicom_series.version AND "deletedAt" IS NULL
    WHERE dicom_series."projectId" = ${id}::uuid
      ${study === undefined ? Prisma.empty : Prisma.sql`AND "studyUid" = ${study}`}
      ${series === undefined ? Prisma.empty : Prisma.sql`AND "seriesUid" = ${series}`}`;
}

@Injectable()
export class InstanceReader {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  /** In one statement, so that each offset is of the version of the zip that it comes with. */
  async find(scope: Scope, limit: number | null = null): Promise<[StoredInstance, ...StoredInstance[]]> {
    const [first, ...rest] = await this.db.$queryRaw<StoredInstance[]>`
      SELECT "projectId" AS id, "studyUid" AS study, "seriesUid" AS series, uid AS instance, "blobKey", "offset"::float8, size::float8
      FROM (${liveSeries(scope)}) live JOIN instance USING ("fileId", "seriesUid")
      ${scope.instance === undefined ? Prisma.empty : Prisma.sql`WHERE uid = ${scope.instance}`}
      ORDER BY "seriesUid", "fileId", instance."offset" LIMIT ${scope.instance === undefined ? limit : 1}::int`;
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
