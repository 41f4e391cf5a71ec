import type { Container, RenderOptions } from '@larmor/contracts';
import {
  attachTables,
  DatasetLayout,
  descriptionTime,
  entriesOf,
  filesOnDisk,
  publishVersion,
  requireReplaceable,
  SNAPSHOT_DATABASE,
  writeJson,
  type Description,
  type Table,
} from '@larmor/dataset-engine';
import {
  beginVersion,
  DatasetFiles,
  finishVersion,
  hashOptions,
  requireRenderTarget,
  type TaskInput,
} from '@larmor/datasets';
import { Database } from '@larmor/db';
import { gzipped, savedAsDatabase, SnapshotReader, toSnapshot, type SnapshotRow } from '@larmor/hierarchy';
import { BlobStore } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { feedSnapshot } from './feed-snapshot';
import type { RunningTask } from './running-task';
import { Sandbox } from './sandbox/sandbox';

/** Makes a version whole in a scratch folder, and only then touches the dataset. */
@Injectable()
export class RenderService {
  constructor(
    private readonly db: Database,
    private readonly blobs: BlobStore,
    private readonly files: DatasetFiles,
    private readonly sandbox: Sandbox,
  ) {}

  async render(task: RunningTask, { placeId, options }: TaskInput & { kind: 'render' }): Promise<void> {
    const { snapshot, place } = await requireRenderTarget(this.db, task.row.snapshotId ?? '', placeId);
    const folder = await this.files.folderOf(place, 'write');
    await requireReplaceable(await DatasetLayout.scan(folder), { version: snapshot.id, tables: {} });
    const output = join(task.folder, 'version');
    const reader = new SnapshotReader(this.db, snapshot);
    const tables = await this.makeTables(task, reader, options, output);

    await task.enter('Writing the provenance');
    const description = await this.writeProvenance(reader, snapshot, options, output);
    const dataset_info = await this.files.infoOf(place);

    const label = description.version_label;
    const id = await this.db.inTransaction(async (tx) => {
      const versionId = await beginVersion(tx, { snapshot, place }, label);
      await task.startWriting(tx);
      return versionId;
    });
    await publishVersion(folder, await filesOnDisk(output), {
      ...description,
      dataset_info,
      tables: entriesOf(tables),
    });
    await this.db.inTransaction(async (tx) => {
      const version = { id, projectId: place.projectId, label, optionsHash: hashOptions(options) };
      await finishVersion(tx, version, task.row.id);
      await task.complete(tx);
    });
  }

  private async makeTables(
    task: RunningTask,
    snapshot: SnapshotReader,
    options: RenderOptions,
    output: string,
  ): Promise<Table[]> {
    const { folder, signal } = task;
    const { transform } = options;
    const input = join(folder, 'snapshot');
    await mkdir(input);
    await task.enter('Reading the snapshot');
    const made = await this.renderSnapshot(task, snapshot, options, { input, output });
    await rm(input, { recursive: true });
    if (!transform) return made;
    await task.enter('Running the transform');
    const tables = await attachTables(await filesOnDisk(output), transform.sql, input);
    return [...made, ...(await this.sandbox.transform({ transform, tables, output }, folder, signal))];
  }

  /** Reads the snapshot once, for both the tables and its database, which is packed while the tables are made. */
  private async renderSnapshot(
    task: RunningTask,
    snapshot: SnapshotReader,
    { parse_tabular_data, parse_custom_info, columns }: RenderOptions,
    { input, output }: { input: string; output: string },
  ): Promise<Table[]> {
    const { db, blobs } = this;
    const { folder, signal } = task;
    // It has every field, so it would undo control columns.
    const database = Object.keys(columns).length === 0 && join(input, 'snapshot.db');
    let packed: Promise<void> | undefined;
    async function* nodes(): AsyncGenerator<Buffer> {
      const pages = database ? savedAsDatabase(snapshot.texts(), database) : snapshot.texts();
      yield* feedSnapshot(db, blobs, pages, parse_tabular_data ? input : undefined);
      await task.enter('Making the tables');
      if (!database) return;
      const target = join(output, SNAPSHOT_DATABASE);
      await mkdir(dirname(target), { recursive: true });
      packed = writeFile(target, gzipped(database), { signal });
      packed.catch(() => undefined);
    }
    const job = { input, output, parse_tabular_data, parse_custom_info, columns };
    return this.sandbox.render(job, nodes(), folder, signal).finally(() => packed);
  }

  /** All but the snapshot's database and the description, which it returns without its tables and place. */
  private async writeProvenance(
    reader: SnapshotReader,
    snapshot: SnapshotRow,
    { transform, label, description, ...options }: RenderOptions,
    output: string,
  ): Promise<Description> {
    let project: Container | undefined;
    for await (const page of reader.containers('project')) [project] = page;
    await writeJson(output, 'provenance/project.json', project);
    await writeJson(output, 'provenance/snapshot_info.json', {
      ...toSnapshot(snapshot),
      render_options: { ...options, transform: transform?.name ?? null },
    });
    return {
      id: snapshot.projectId,
      name: project?.label ?? '',
      version: snapshot.id,
      version_label: label ?? snapshot.label,
      created: descriptionTime(new Date()),
      description: description ?? project?.description ?? '',
      tables: {},
    };
  }
}
