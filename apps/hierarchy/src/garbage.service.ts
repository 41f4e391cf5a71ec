import { groupBy } from '@larmor/concurrency';
import { SiteConfig } from '@larmor/config';
import { Database } from '@larmor/db';
import {
  deleteDoomedBlobs,
  dropOutgrownVersions,
  filesWithOutgrownVersions,
  unnamedBlobs,
} from '@larmor/hierarchy';
import { fileVersionsHeldByJobs } from '@larmor/jobs';
import { spoolPrefixes } from '@larmor/pacs';
import { deleteExpiredScans } from '@larmor/profiles';
import { importsFinishedSince, unfinishedRuns } from '@larmor/runs';
import { BlobStore, EXPORT_WORK_PREFIX, INCOMING_PREFIX, runTagOf, STORED_PREFIX } from '@larmor/storage';
import { log } from '@larmor/telemetry';
import { Injectable } from '@nestjs/common';

const BATCH = 1000;
/** A file's time comes from a coarser clock than the process's. */
const CLOCK_STEP_MS = 50;
/** Few, since their project is locked meanwhile. */
const FILES_AT_ONCE = 100;

/** Drops outgrown versions, and deletes blobs that no row names, such as those of a process that died between the write and the commit. */
@Injectable()
export class GarbageService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly config: SiteConfig,
  ) {}

  async collect(): Promise<void> {
    await this.dropOutgrown();
    await deleteExpiredScans(this.db);
    // An embedded site is one process, so nobody is still writing what was there when it started.
    const started = this.config.bus.kind === 'local' ? performance.timeOrigin - CLOCK_STEP_MS : 0;
    const before = new Date(Math.max(started, Date.now() - this.config.tuning.garbageAgeMs));
    let deleted = await this.deleteLeftByImports(before);
    for (const prefix of [STORED_PREFIX, INCOMING_PREFIX, EXPORT_WORK_PREFIX]) {
      await this.blobs.deleteUnfinished(prefix, before);
      const keys: string[] = [];
      for await (const { key, modified } of this.blobs.list(prefix)) {
        if (modified < before) keys.push(key);
        if (keys.length === BATCH) deleted += await this.deleteUnnamed(keys.splice(0));
      }
      deleted += await this.deleteUnnamed(keys);
    }
    if (deleted > 0) log.info({ deleted }, 'collected garbage');
  }

  /** The versions of one file, or of any. A rule's event needs none, since a rule skips a version that was replaced. */
  async dropOutgrown(fileId?: string): Promise<void> {
    const due = await filesWithOutgrownVersions(this.db, fileId);
    for (const [projectId, files] of groupBy(due, (file) => file.projectId)) {
      for (let start = 0; start < files.length; start += FILES_AT_ONCE) {
        const fileIds = files.slice(start, start + FILES_AT_ONCE).map(({ id }) => id);
        await this.db.inTransaction((tx) =>
          dropOutgrownVersions(tx, projectId, fileIds, async () => ({
            versions: await fileVersionsHeldByJobs(tx, fileIds),
            pins: await unfinishedRuns(tx, [projectId]),
          })),
        );
      }
    }
    await deleteDoomedBlobs(this.db, this.blobs);
  }

  /**
   * An import that has ended will name no more blobs, however young. It is asked twice whether it has, since
   * accepting a held file starts it again. A write that is cut off under it is tried again.
   */
  private async deleteLeftByImports(since: Date): Promise<number> {
    const tagsOfEnded = async (): Promise<Set<string>> =>
      new Set((await importsFinishedSince(this.db, since)).map(runTagOf));
    const ended = await tagsOfEnded();
    if (ended.size === 0) return 0;
    await this.blobs.deleteUnfinished(STORED_PREFIX, since, (key) => ended.has(runTagOf(key)));
    const keys: string[] = [];
    for await (const { key } of this.blobs.list(STORED_PREFIX)) if (ended.has(runTagOf(key))) keys.push(key);
    const stillEnded = await tagsOfEnded();
    let deleted = 0;
    while (keys.length > 0)
      deleted += await this.deleteUnnamed(
        keys.splice(0, BATCH).filter((key) => stillEnded.has(runTagOf(key))),
      );
    return deleted;
  }

  private async deleteUnnamed(keys: string[]): Promise<number> {
    if (keys.length === 0) return 0;
    // Such a row is there before any blob in its folder, so it is enough to look once the keys have been listed.
    const foldersInUse = [
      ...(await spoolPrefixes(this.db)),
      ...(await unfinishedRuns(this.db)).map(({ id }) => EXPORT_WORK_PREFIX + id),
    ];
    const loose = keys.filter((key) => !foldersInUse.some((folder) => key.startsWith(folder)));
    const unnamed = await unnamedBlobs(this.db, loose);
    for (const key of unnamed) await this.blobs.delete(key);
    return unnamed.length;
  }
}
