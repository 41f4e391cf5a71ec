import {
  beginMerge,
  DatasetFiles,
  requireStillReady,
  type PlacedVersion,
  type TaskInput,
} from '@larmor/datasets';
import {
  addTables,
  archiveVersion,
  attachTables,
  checkMerge,
  copyFiles,
  entriesOf,
  filesOnDisk,
  mergeTables,
  removeTables,
  repair,
  tableFiles,
  transformPath,
  type DatasetFolder,
  type Version,
} from '@larmor/dataset-engine';
import { Database } from '@larmor/db';
import { Injectable } from '@nestjs/common';
import { join } from 'node:path';
import type { RunningTask } from './running-task';
import { Sandbox } from './sandbox/sandbox';

const REMOVING = 'Removing the tables from the source';

/** Changes a version that is already there. */
@Injectable()
export class AmendService {
  constructor(
    private readonly db: Database,
    private readonly files: DatasetFiles,
    private readonly sandbox: Sandbox,
  ) {}

  async merge(
    task: RunningTask,
    { versionId, sourceVersionId, tables, move }: TaskInput & { kind: 'merge' },
  ): Promise<void> {
    const to = await this.openToWrite(versionId);
    const from = move ? await this.openToWrite(sourceVersionId) : undefined;
    const source =
      from?.version ?? (await this.files.open(await requireStillReady(this.db, sourceVersionId)));
    const { isWriting, stage } = task.row;
    // An attempt that was killed has passed the checks, and what it copied would now fail them.
    if (!isWriting) await checkMerge(source, to.version, tables);

    if (stage !== REMOVING) {
      await this.db.inTransaction(async (tx) => {
        await beginMerge(tx, versionId, sourceVersionId);
        await task.startWriting(tx, tables);
      });
      await mergeTables(to.folder, to.version, source, tables);
    }
    if (!from) return;
    await task.enter(REMOVING);
    await removeTables(from.folder, source, tables);
  }

  /** Running a transform again replaces the tables that it made. */
  async transform(
    task: RunningTask,
    { versionId, transform }: TaskInput & { kind: 'transform' },
  ): Promise<void> {
    const { folder, version } = await this.openToWrite(versionId);
    const isOwn = (name: string): boolean =>
      version.description.tables[name]?.transform === transform.name || task.row.tables.includes(name);
    const earlier = [...tableFiles(version).keys()].filter(isOwn);
    const others = {
      ...version,
      paths: version.paths.filter((path) => !earlier.some((name) => path.startsWith(`tables/${name}/`))),
    };

    await task.enter('Running the transform');
    const output = join(task.folder, 'version');
    const tables = await attachTables(others, transform.sql, join(task.folder, 'tables'));
    const made = await this.sandbox.transform({ transform, tables, output }, task.folder, task.signal);

    const names = made.map(({ name }) => name);
    await task.startWriting(this.db, names);
    const source = { ...(await filesOnDisk(output)), description: { tables: entriesOf(made) } };
    await copyFiles(source, [transformPath(transform)], folder, version.base);
    await addTables(folder, version, source, names);
    const dropped = earlier.filter((name) => !names.includes(name));
    if (dropped.length > 0) await removeTables(folder, (await this.openToWrite(versionId)).version, dropped);
  }

  async archive({ versionId }: TaskInput & { kind: 'archive' }): Promise<void> {
    const { row, folder } = await this.openToWrite(versionId);
    await archiveVersion(folder, row.snapshotId);
  }

  private async openToWrite(
    id: string,
  ): Promise<{ row: PlacedVersion; folder: DatasetFolder; version: Version }> {
    const row = await requireStillReady(this.db, id);
    const folder = await this.files.folderOf(row.place, 'write');
    return { row, folder, version: await (await repair(folder)).require(row.snapshotId) };
  }
}
