import { SiteSecret } from '@larmor/config';
import type { ImportOptions } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { abandonImport, addListing, countUploads, sealImport, type ListedFile } from '@larmor/imports';
import { getRun, lockRun, noteListedUpTo } from '@larmor/runs';
import { isLastingFault, openPlace, storagePlaceOf } from '@larmor/storages';
import { Injectable } from '@nestjs/common';

const BATCH = { files: 500, bytes: 256 * 1024 * 1024 };

/** Lists an import's storage in batches for any replica to scan. After an interruption it goes on from the last batch. */
@Injectable()
export class ListService {
  constructor(
    private readonly db: Database,
    private readonly secret: SiteSecret,
  ) {}

  async listStorage(runId: string): Promise<void> {
    const run = await getRun(this.db, runId);
    const place = await storagePlaceOf(this.db, run);
    if (run.status !== 'pending' || !place) return;
    const { listedFiles } = await countUploads(this.db, runId);
    let room = ((run.options as ImportOptions).limit ?? Infinity) - listedFiles;
    let [after, batch, bytes]: [string | null, ListedFile[], number] = [run.listedUpTo, [], 0];

    try {
      for await (const entry of (await openPlace(place, this.secret)).list({ after: after ?? undefined })) {
        if (room-- <= 0) break;
        bytes += 'size' in entry ? entry.size : 0;
        if (batch.push(entry as ListedFile) < BATCH.files && bytes < BATCH.bytes) continue;
        if (!(await this.record(runId, after, batch, false))) return;
        [after, batch, bytes] = [entry.path, [], 0];
      }
    } catch (error) {
      if (!isLastingFault(error)) throw error;
      const cause = `The storage cannot be listed. ${error.message}`;
      return this.db.inTransaction(async (tx) =>
        abandonImport(tx, await lockRun(tx, runId), 'refused', cause),
      );
    }
    await this.record(runId, after, batch, true);
  }

  /** False if the run has ended, or a second delivery of the event has got further. */
  private record(
    runId: string,
    after: string | null,
    files: ListedFile[],
    isLast: boolean,
  ): Promise<boolean> {
    return this.db.inTransaction(async (tx) => {
      const run = await lockRun(tx, runId);
      if (run.status !== 'pending' || run.listedUpTo !== after) return false;
      await addListing(tx, runId, files);
      await (isLast ? sealImport(tx, run) : noteListedUpTo(tx, runId, files.at(-1)?.path));
      return true;
    });
  }
}
