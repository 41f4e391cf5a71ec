// Takes versions out of use at once, by dooming them. The dataset service then deletes their files.
import type { SiteSecret } from '@larmor/config';
import { badRequest, notFound, type PurgedVersion } from '@larmor/contracts';
import { anyOf, NOW, type Queries, type Tables } from '@larmor/db';
import { HierarchyChange, lockProjects, snapshotsAlteredByErasing, updateContainer } from '@larmor/hierarchy';
import { sql, type ExpressionOrFactory, type SqlBool } from 'kysely';
import type { DatasetPlaceRow, DatasetTaskRow, DatasetVersionRow } from './tables';
import { requestTask, UNFINISHED } from './tasks';
import { selectVersions, STORED, type PlacedVersion } from './versions';

/** To a dataset's only writer, a version that is still being written is one that a failed render left. */
const UNWANTED = ['doomed', 'writing'] as const;

/** In every place that has it. */
export async function requestVersionDeletion(
  tx: Queries,
  secret: SiteSecret,
  { projectId, snapshotId }: DatasetVersionRow,
  ownerId: string,
): Promise<DatasetTaskRow> {
  await doomVersions(tx, (eb) => eb.and({ projectId, snapshotId }));
  return requestTask(tx, secret, { kind: 'delete' }, { projectId, ownerId, snapshotId });
}

/** With `keepFiles`, what is in a storage stays there. */
export async function requestDatasetDeletion(
  tx: Queries,
  secret: SiteSecret,
  { projectId, ownerId, keepFiles }: { projectId: string; ownerId: string; keepFiles: boolean },
): Promise<DatasetTaskRow> {
  const ofProject = tx.selectFrom('dataset_place').selectAll().where('projectId', '=', projectId);
  const doomed = tx
    .selectFrom('dataset_version')
    .select('placeId')
    .where('projectId', '=', projectId)
    .where('state', '=', 'doomed');
  const places = await ofProject.where((eb) => eb('deletedAt', 'is', null).or('id', 'in', doomed)).execute();
  if (places.length === 0) throw notFound('The project has no dataset.');
  const isInStorage = places.some(({ storageId }) => storageId);
  if (keepFiles && !isInStorage)
    throw badRequest(
      "The dataset is in the site's own store, where its files cannot stay. Copy it first, with: larmor dataset copy",
    );

  const change = await HierarchyChange.begin(tx, projectId);
  if (isInStorage) await updateContainer(change, change.scope, { info: { dataset: null } });
  if (keepFiles) await leaveAsCopies(tx, await ofProject.where('storageId', 'is not', null).execute());
  await doomVersions(tx, (eb) => eb('projectId', '=', projectId));
  await letGoOfPlaces(tx, 'projectId', projectId);
  return requestTask(tx, secret, { kind: 'delete' }, { projectId, ownerId });
}

/** Lets go of the places in a storage and leaves their files, which from then on count as copies. */
export async function abandonPlaces(tx: Queries, { storageId }: { storageId: string }): Promise<void> {
  await leaveAsCopies(
    tx,
    await tx.selectFrom('dataset_place').selectAll().where('storageId', '=', storageId).execute(),
  );
  await letGoOfPlaces(tx, 'storageId', storageId);
}

/**
 * Dooms the versions that hold what a purge is about to erase, in whichever project's dataset. With subjects, that is
 * anything of theirs. Without, it is what has been deleted and is in no snapshot that is still kept.
 */
export async function purgeVersions(
  tx: Queries,
  projectIds: string[],
  subjectIds?: string[],
): Promise<PurgedVersion[]> {
  await lockProjects(tx, projectIds);
  const rendered = tx.selectFrom('dataset_version').select(sql<string>`unnest(sources)`.as('id'));
  const snapshots = await snapshotsAlteredByErasing(tx, projectIds, subjectIds)
    .where('snapshot.id', 'in', rendered)
    .execute();
  const holdsErased = sql<SqlBool>`sources && ${snapshots.map(({ id }) => id)}`;
  const versions = await selectVersions(tx).where(holdsErased).orderBy('id').execute();
  await doomVersions(tx, holdsErased);
  // A failed query's or transform's message may quote the data.
  await tx
    .updateTable('dataset_task')
    .set({ error: null })
    .where('projectId', '=', anyOf(projectIds))
    .execute();
  return versions
    .filter(({ state, copies }) => state !== 'gone' || copies.length > 0)
    .map(({ projectId, snapshotId, place, state, copies }) => ({
      project_id: projectId,
      version: snapshotId,
      location: place.location,
      deleted: state !== 'gone',
      copies,
    }));
}

/** Those whose files are to be deleted. Only for the dataset's only writer. */
export function unwantedVersions(db: Queries, projectId: string): Promise<PlacedVersion[]> {
  return selectVersions(db).where('projectId', '=', projectId).where('state', 'in', UNWANTED).execute();
}

/** Without those that have a task to come, which deletes such versions itself. */
export async function projectsWithUnwantedVersions(db: Queries): Promise<string[]> {
  const busy = db.selectFrom('dataset_task').select('projectId').where('status', 'in', UNFINISHED);
  const rows = await db
    .selectFrom('dataset_version')
    .select('projectId')
    .distinct()
    .where('state', 'in', UNWANTED)
    .where('projectId', 'not in', busy)
    .execute();
  return rows.map(({ projectId }) => projectId);
}

export async function isLastInPlace(db: Queries, { id, placeId }: DatasetVersionRow): Promise<boolean> {
  const stored = await db
    .selectFrom('dataset_version')
    .select('id')
    .where('placeId', '=', placeId)
    .where('state', 'in', STORED)
    .limit(2)
    .execute();
  return stored.length === 1 && stored[0]?.id === id;
}

/** Once its files have been deleted. */
export async function markVersionGone(db: Queries, id: string): Promise<void> {
  await db
    .updateTable('dataset_version')
    .set({ state: 'gone' })
    .where('id', '=', id)
    .where('state', 'in', UNWANTED)
    .execute();
}

async function doomVersions(
  tx: Queries,
  which: ExpressionOrFactory<Tables, 'dataset_version', SqlBool>,
): Promise<void> {
  await tx
    .updateTable('dataset_version')
    .set({ state: 'doomed', isLatest: false })
    .where(which)
    .where('state', 'in', STORED)
    .execute();
}

async function leaveAsCopies(tx: Queries, places: DatasetPlaceRow[]): Promise<void> {
  for (const { id, location } of places)
    await tx
      .updateTable('dataset_version')
      .set({ state: 'gone', isLatest: false, copies: sql`array_append(copies, ${location})` })
      .where('placeId', '=', id)
      .where('state', 'in', STORED)
      .execute();
}

async function letGoOfPlaces(tx: Queries, by: 'projectId' | 'storageId', id: string): Promise<void> {
  await tx
    .updateTable('dataset_place')
    .set({ deletedAt: NOW })
    .where(by, '=', id)
    .where('deletedAt', 'is', null)
    .execute();
}
