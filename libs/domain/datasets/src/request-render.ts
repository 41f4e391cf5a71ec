// Chooses the snapshot and the place for a render, and whether one is needed at all.
import type { SiteSecret } from '@larmor/config';
import { badRequest, notFound, type NewRender, type RenderOptions } from '@larmor/contracts';
import { DatasetError, parseTransform, requireKnownColumns } from '@larmor/dataset-engine';
import type { Database, Queries } from '@larmor/db';
import {
  findSnapshot,
  latestSnapshot,
  liveContainer,
  takeSnapshot,
  type ContainerRow,
  type SnapshotRow,
} from '@larmor/hierarchy';
import { createHash } from 'node:crypto';
import type { DatasetFiles } from './dataset-files';
import type { DatasetPlaces } from './places';
import type { DatasetTaskRow } from './tables';
import { recordReusedRender, requestTask, UNFINISHED } from './tasks';
import { findVersion, type PlacedVersion } from './versions';

export async function requestRender(
  {
    db,
    secret,
    files,
    places,
  }: { db: Database; secret: SiteSecret; files: DatasetFiles; places: DatasetPlaces },
  project: ContainerRow,
  ownerId: string,
  { snapshot_id, force_new, storage_id, ...options }: NewRender,
): Promise<DatasetTaskRow> {
  const projectId = project.id;
  if (snapshot_id && force_new)
    throw badRequest('--force-new takes a fresh snapshot, so it cannot go with --snapshot.');
  requireKnownColumns(options.columns);
  if (options.transform) parseTransform(options.transform);
  const asked = await (snapshot_id ? findSnapshot(db, snapshot_id) : latestSnapshot(db, projectId));
  if (snapshot_id && (asked?.projectId !== projectId || asked.deletedAt))
    throw notFound(`This project has no snapshot with id ${snapshot_id}.`);

  const { place, notes } = await places.choose(project, storage_id);
  const about = { projectId, ownerId, notes };
  const latest = await findVersion(db, projectId, 'latest');
  const isAsAsked =
    latest &&
    !force_new &&
    latest.snapshotId === asked?.id &&
    latest.placeId === place.id &&
    latest.optionsHash === hashOptions(options);
  if (isAsAsked && (await hasAllTables(files, latest)))
    return recordReusedRender(db, { ...about, snapshotId: latest.snapshotId });

  return db.inTransaction(async (tx) => {
    const isUsable = asked && !force_new && (snapshot_id || (await isCurrentAndUnused(tx, asked)));
    const { id: snapshotId } = isUsable ? asked : await takeSnapshot(tx, projectId, options.label);
    return requestTask(tx, secret, { kind: 'render', placeId: place.id, options }, { ...about, snapshotId });
  });
}

/** Equal for options that give the same files. */
export function hashOptions({ columns, transform, ...options }: RenderOptions): string {
  const kept = Object.entries(columns).flatMap(([table, names]) =>
    ['', ...names].map((name) => `${table}=${name}`.toLowerCase()),
  );
  const { parse_tabular_data, parse_custom_info, label, description } = options;
  const parts = [
    parse_tabular_data,
    parse_custom_info,
    label,
    description,
    [...new Set(kept)].sort(),
    transform?.name,
    transform?.sql,
  ];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** Files that someone has deleted from the storage are rendered again. */
async function hasAllTables(files: DatasetFiles, version: PlacedVersion): Promise<boolean> {
  try {
    const { paths, description } = await files.open(version);
    return Object.keys(description.tables).every((name) =>
      paths.some((path) => path.startsWith(`tables/${name}/`)),
    );
  } catch (error) {
    if (error instanceof DatasetError) return false;
    throw error;
  }
}

/** A snapshot that is already a version is not rendered again unless it is named, so that a version stays what it was. */
async function isCurrentAndUnused(tx: Queries, { id, projectId, tick }: SnapshotRow): Promise<boolean> {
  const ofSnapshot = { projectId, snapshotId: id };
  const uses = await tx
    .selectFrom('dataset_version')
    .select('id')
    .where((eb) => eb.and(ofSnapshot))
    .unionAll(
      tx
        .selectFrom('dataset_task')
        .select('id')
        .where((eb) => eb.and(ofSnapshot))
        .where('status', 'in', UNFINISHED),
    )
    .execute();
  return uses.length === 0 && tick === (await liveContainer(tx, projectId)).clock;
}
