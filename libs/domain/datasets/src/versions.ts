// The versions of a project's dataset: finding them, and each step from "writing" to "gone".
import { publish } from '@larmor/bus';
import { badRequest, notFound } from '@larmor/contracts';
import { DatasetError } from '@larmor/dataset-engine';
import { anyOf, newId, type Queries, type Tables } from '@larmor/db';
import {
  findContainer,
  findSnapshot,
  holdOffPurges,
  sitePathOf,
  type ContainerRow,
  type SnapshotRow,
} from '@larmor/hierarchy';
import { sql, type SelectQueryBuilder } from 'kysely';
import { jsonObjectFrom } from 'kysely/helpers/postgres';
import type { DatasetPlaceRow, DatasetVersionRow } from './tables';

export type PlacedVersion = DatasetVersionRow & {
  place: Pick<DatasetPlaceRow, 'id' | 'projectId' | 'storageId' | 'prefix' | 'location'>;
};

/** What a render reads, and where it writes. */
export interface RenderTarget {
  snapshot: SnapshotRow;
  place: DatasetPlaceRow;
}

/** The states in which a version may have files. */
export const STORED = ['writing', 'ready', 'doomed'] as const;

const MAX_COPIES = 1000;

export function selectVersions(db: Queries): SelectQueryBuilder<Tables, 'dataset_version', PlacedVersion> {
  return db
    .selectFrom('dataset_version')
    .selectAll()
    .select(({ selectFrom }) =>
      jsonObjectFrom(
        selectFrom('dataset_place as place')
          .select(['place.id', 'place.projectId', 'storageId', 'prefix', 'location'])
          .whereRef('place.id', '=', 'placeId'),
      )
        .$notNull()
        .as('place'),
    );
}

export function selectReadyVersions(
  db: Queries,
): SelectQueryBuilder<Tables, 'dataset_version', PlacedVersion> {
  return selectVersions(db).where('state', '=', 'ready');
}

/** `name` is "latest" or a snapshot's id. */
export function findVersion(
  db: Queries,
  projectId: string,
  name: string,
): Promise<PlacedVersion | undefined> {
  return selectReadyVersions(db)
    .where('projectId', '=', projectId)
    .where((eb) => (name === 'latest' ? eb('isLatest', '=', true) : eb('snapshotId', '=', name)))
    .orderBy('createdAt', 'desc')
    .executeTakeFirst();
}

/** As `findVersion`, with an error that says what to do instead. */
export async function requireVersion(
  db: Queries,
  project: ContainerRow,
  name: string,
): Promise<PlacedVersion> {
  const version = await findVersion(db, project.id, name);
  if (version) return version;
  const path = JSON.stringify(await sitePathOf(db, project));
  if (name !== 'latest')
    throw notFound(`The dataset has no version ${name}. See them with: larmor dataset versions ${path}`);
  const earlier = await selectReadyVersions(db)
    .where('projectId', '=', project.id)
    .limit(1)
    .executeTakeFirst();
  const lack = earlier ? "The dataset's latest version has been deleted" : 'The project has no dataset';
  throw notFound(`${lack}. Make one with: larmor dataset render ${path}`);
}

/** By its row's id, for work that was asked for earlier. */
export async function requireStillReady(db: Queries, id: string): Promise<PlacedVersion> {
  const version = await selectReadyVersions(db).where('id', '=', id).executeTakeFirst();
  if (!version) throw new DatasetError('That version of the dataset has been deleted.');
  return version;
}

export async function requireRenderTarget(
  db: Queries,
  snapshotId: string,
  placeId: string,
): Promise<RenderTarget> {
  const snapshot = await findSnapshot(db, snapshotId);
  const project = snapshot && (await findContainer(db, snapshot.projectId));
  if (!snapshot || snapshot.deletedAt || project?.deletedAt)
    throw new DatasetError('The snapshot or its project has been deleted.');
  const place = await db.selectFrom('dataset_place').selectAll().where('id', '=', placeId).executeTakeFirst();
  if (!place || place.deletedAt) throw new DatasetError('The dataset has been removed from its project.');
  return { snapshot, place };
}

/** Records the version before any of it is stored, so that a purge from here on finds it. Returns its row's id. */
export async function beginVersion(
  tx: Queries,
  { snapshot, place }: RenderTarget,
  label: string,
): Promise<string> {
  const { projectId } = place;
  await holdOffPurges(tx, [projectId]);
  const now = await requireRenderTarget(tx, snapshot.id, place.id);
  if (now.snapshot.alteredAt?.getTime() !== snapshot.alteredAt?.getTime())
    throw new Error('A purge altered the snapshot while it was rendered.');
  const key = { placeId: place.id, snapshotId: snapshot.id };
  await tx
    .updateTable('dataset_version')
    .set({ state: 'writing' })
    .where((eb) => eb.and({ ...key, state: 'gone' }))
    .execute();
  const { id } = await tx
    .insertInto('dataset_version')
    .values({
      id: newId(),
      ...key,
      projectId,
      sources: [snapshot.id],
      label,
      optionsHash: '',
      state: 'writing',
    })
    .onConflict((conflict) => conflict.columns(['placeId', 'snapshotId']).doUpdateSet({ optionsHash: '' }))
    .returning('id')
    .executeTakeFirstOrThrow();
  return id;
}

/** Makes a version whose files are stored the project's latest. */
export async function finishVersion(
  tx: Queries,
  {
    id,
    projectId,
    label,
    optionsHash,
  }: Pick<DatasetVersionRow, 'id' | 'projectId' | 'label' | 'optionsHash'>,
  taskId: string,
): Promise<void> {
  await holdOffPurges(tx, [projectId]);
  await tx
    .updateTable('dataset_version')
    .set({ isLatest: false })
    .where('projectId', '=', projectId)
    .where('isLatest', '=', true)
    .execute();
  const version = await tx
    .updateTable('dataset_version')
    .set({ state: 'ready', isLatest: true, optionsHash, label, createdAt: new Date() })
    .where('id', '=', id)
    .where('state', 'in', ['writing', 'ready'])
    .returning('snapshotId')
    .executeTakeFirst();
  if (!version) throw new Error('The version was withdrawn while it was stored.');
  await publish(tx, 'dataset.rendered', {
    project_id: projectId,
    snapshot_id: version.snapshotId,
    task_id: taskId,
  });
}

/** Notes where the merged rows come from before any is copied, so that a purge in the source's project finds them. */
export async function beginMerge(tx: Queries, versionId: string, sourceVersionId: string): Promise<void> {
  const ready = selectReadyVersions(tx).where('id', '=', anyOf([versionId, sourceVersionId]));
  await holdOffPurges(
    tx,
    (await ready.execute()).map(({ projectId }) => projectId),
  );
  const both = await ready.execute();
  if (both.length < 2) throw new DatasetError('One of the two versions has been deleted.');
  const sources = [...new Set(both.flatMap((version) => version.sources))];
  await tx.updateTable('dataset_version').set({ sources }).where('id', '=', versionId).execute();
}

/** Notes a copy that the site cannot reach, for a purge to name. `folder` is inside `root`. */
export async function recordCopy(
  db: Queries,
  { id, copies }: DatasetVersionRow,
  { root, folder, userName }: { root: string; folder?: string; userName: string },
): Promise<void> {
  // A URL's parameters may be credentials.
  const bareRoot = root.replace(/^(\w+:\/\/[^?]*)\?.*/s, '$1').replace(/\/+$/, '');
  const copy = `${bareRoot}${folder ? `/${folder}` : ''} (by ${userName})`;
  if (copies.includes(copy)) return;
  if (copies.length >= MAX_COPIES)
    throw badRequest(`A version can be copied to at most ${MAX_COPIES} places.`);
  await db
    .updateTable('dataset_version')
    .set({ copies: sql`array_append(copies, ${copy})` })
    .where('id', '=', id)
    .execute();
}
