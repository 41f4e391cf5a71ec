import type { ImportOptions } from '@larmor/contracts';
import { Database, Prisma } from '@larmor/db';
import { completeImportIfSettled, hasPendingImportItems, UNSTORED, type UploadRow } from '@larmor/imports';
import { returnUnstored } from '@larmor/pacs';
import { lockRun } from '@larmor/runs';
import { BlobStore, incomingPrefix, newIncomingKey } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { stopIfTooManyFailed } from './fail-fast';

type Blob = { id: string; blobKey: string };

/** Deletes an import's raw and staged bytes as soon as no item needs them. */
@Injectable()
export class ReleaseService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
  ) {}

  async releaseAndComplete(runId: string): Promise<void> {
    const run = await this.db.run.findUniqueOrThrow({ where: { id: runId } });
    if (
      (run.options as ImportOptions).fail_fast &&
      (await this.db.inTransaction(async (tx) => stopIfTooManyFailed(tx, await lockRun(tx, runId))))
    )
      return;
    // Asked first, so that a run is never seen to be complete while its raw bytes are still there.
    const settled = run.announced && !(await hasPendingImportItems(this.db, run.id));
    // Nothing that a dry run holds is ever resolved.
    const open = Prisma.raw(run.dryRun ? "status = 'pending'" : "status IN ('pending', 'held')");
    if (settled && !run.dryRun) await this.isolateHeldItems(runId);
    const needsRaw = Prisma.sql`${open} AND "stagedFileId" IS NULL`;
    const mayBeOnlyCopy = run.via === 'dimse';
    if (mayBeOnlyCopy && (settled || run.finishedAt)) await returnUnstored(this.db, this.blobs, run);
    await this.releaseUploads(
      runId,
      mayBeOnlyCopy ? Prisma.sql`${needsRaw} OR status = 'pending' OR ${UNSTORED}` : needsRaw,
    );
    await this.releaseStagedFiles(runId, open);
    if (!settled && !run.finishedAt) return;

    const inUse = await this.db.upload.count({ where: { runId, blobKey: { not: null } } });
    if (inUse === 0) await this.blobs.deletePrefix(incomingPrefix(runId));
    await this.db.inTransaction(async (tx) => completeImportIfSettled(tx, await lockRun(tx, runId)));
  }

  private async releaseUploads(runId: string, needsRaw: Prisma.Sql): Promise<void> {
    // The range and order make Postgres use the index. It would otherwise scan the table, expecting an early match.
    const uploads = await this.db.$queryRaw<Blob[]>`
      SELECT id, "blobKey" FROM upload WHERE "runId" = ${runId}::uuid AND "blobKey" IS NOT NULL AND "scannedAt" IS NOT NULL
        AND (SELECT id FROM import_item WHERE "uploadId" BETWEEN upload.id AND upload.id AND (${needsRaw}) ORDER BY "uploadId" LIMIT 1) IS NULL`;
    for (const { id, blobKey } of uploads) {
      await this.blobs.delete(blobKey);
      await this.db.upload.updateMany({ where: { id }, data: { blobKey: null } });
    }
  }

  private async releaseStagedFiles(runId: string, open: Prisma.Sql): Promise<void> {
    // OFFSET 0 makes Postgres look at each row's own items, rather than at all of a large run's.
    const files = await this.db.$queryRaw<Blob[]>`
      SELECT id, "blobKey" FROM staged_file WHERE "runId" = ${runId}::uuid
        AND NOT EXISTS (SELECT FROM import_item WHERE "stagedFileId" = staged_file.id AND ${open} OFFSET 0)`;
    for (const { id, blobKey } of files) {
      await this.blobs.delete(blobKey);
      await this.db.stagedFile.deleteMany({ where: { id } });
    }
  }

  /** One held file must not keep the raw bytes of all that were uploaded with it. */
  private async isolateHeldItems(runId: string): Promise<void> {
    const mixed = await this.db.$queryRaw<UploadRow[]>`
      SELECT * FROM upload WHERE "blobKey" IS NOT NULL
        AND id IN (SELECT "uploadId" FROM import_item WHERE "runId" = ${runId}::uuid AND status = 'held' AND "stagedFileId" IS NULL)
        AND EXISTS (SELECT FROM import_item WHERE "uploadId" = upload.id AND (status <> 'held' OR "stagedFileId" IS NOT NULL))`;
    for (const upload of mixed) await this.copyHeldItems(upload);
  }

  private async copyHeldItems({ id: uploadId, runId, blobKey }: UploadRow): Promise<void> {
    const where = { uploadId, status: 'held' as const, stagedFileId: null };
    const items = await this.db.importItem.findMany({
      where,
      select: { id: true, offset: true, size: true },
    });
    if (!blobKey || items.length === 0) return;
    const { blobs } = this;
    async function* content(key: string): AsyncGenerator<Buffer> {
      for (const { offset, size } of items)
        yield* await blobs.stream(key, { offset: Number(offset), length: Number(size) });
    }
    const copy = await blobs.put(newIncomingKey(runId), content(blobKey));

    const moved = await this.db.inTransaction(async (tx) => {
      await lockRun(tx, runId);
      if ((await tx.importItem.count({ where })) !== items.length) return false;
      const id = randomUUID();
      await tx.upload.create({
        data: { id, runId, blobKey: copy.key, size: copy.size, hash: copy.sha256, scannedAt: new Date() },
      });
      let offset = 0;
      for (const item of items) {
        await tx.importItem.updateMany({ where: { id: item.id }, data: { uploadId: id, offset } });
        offset += item.size;
      }
      return true;
    });
    if (!moved) await blobs.delete(copy.key);
  }
}
