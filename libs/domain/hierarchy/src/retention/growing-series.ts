// A series that arrives in pieces gets a version for each. Those that only mark its arrival are dropped again.
import { publish } from '@larmor/bus';
import { anyOf, insertRows, lockName, NOW, rowsOf, shareName, type Queries } from '@larmor/db';
import { recipeKeyOf } from '@larmor/storage';
import { sql } from 'kysely';
import { deleteUnusedHeaders } from '../headers';
import { liveContainer } from '../read/container-lookups';
import type { FilePartRow, FileRow } from '../tables';
import { doomBlobs, isOneOf, type FileVersionKey } from './blob-names';
import { isPinned, lockProjects, type Pin } from './erase';

/** Long enough for whoever has just been told of a version to start reading it. */
const GRACE_MS = 10_000;
/** Shared by whatever starts to hold a version. Whoever also takes a project's lock takes that first. */
const DROPPING = 'dropping outgrown versions';

export function addFileParts(tx: Queries, parts: FilePartRow[]): Promise<void> {
  return insertRows(tx, 'file_part', parts);
}

/** Each row is a file as it was before a new version added to its instances, and kept them all. */
export async function markOutgrown(
  tx: Queries,
  files: Pick<FileRow, 'id' | 'projectId' | 'version'>[],
): Promise<void> {
  const keptUntil = new Date(Date.now() + GRACE_MS);
  if (files.length === 0) return;
  const versions = files.map(({ id, version }) => ({ fileId: id, version }));
  await tx
    .insertInto('outgrown_version')
    .columns(['fileId', 'version', 'keptUntil'])
    .expression(
      tx
        .selectFrom('file_version')
        .select(['fileId', 'version', sql<Date>`${keptUntil}::timestamptz`.as('keptUntil')])
        .where('fileId', '=', anyOf(files.map(({ id }) => id)))
        .where(isOneOf(versions))
        .where('isDroppable', '=', true),
    )
    .execute();
  const events = files.map(({ projectId, id }) => ({ project_id: projectId, file_id: id }));
  await publish(tx, 'file.outgrown', events, keptUntil);
}

/** The files that have an outgrown version whose grace is over: one file, or all of the site's. */
export function filesWithOutgrownVersions(
  db: Queries,
  fileId?: string,
): Promise<Pick<FileRow, 'id' | 'projectId'>[]> {
  const due = db.selectFrom('outgrown_version').select('fileId').where('keptUntil', '<=', NOW);
  return db
    .selectFrom('file')
    .select(['id', 'projectId'])
    .where('id', 'in', fileId ? due.where('fileId', '=', fileId) : due)
    .execute();
}

/** What other libraries hold. It is asked for only once nothing can start to hold a version unseen. */
export type FindHolds = () => Promise<{ versions: FileVersionKey[]; pins: Pin[] }>;

/** Of these files of one project, all whose grace is over and that nothing holds. The others stay marked. */
export async function dropOutgrownVersions(
  tx: Queries,
  projectId: string,
  fileIds: string[],
  findHolds: FindHolds,
): Promise<void> {
  await lockProjects(tx, [projectId]);
  await lockName(tx, DROPPING);
  const { versions: held, pins } = await findHolds();
  const revisionsOfVersion = sql<boolean>`revision."nodeId" = outgrown_version."fileId" AND (revision.data->>'version')::int = outgrown_version.version`;
  const unheld = await tx
    .selectFrom('outgrown_version')
    .select(['fileId', 'version'])
    .where('fileId', '=', anyOf(fileIds))
    .where('keptUntil', '<=', NOW)
    .where(({ not, exists, selectFrom, and }) =>
      and([
        not(isOneOf(held)),
        not(exists(selectFrom('revision').select('number').where(isPinned(pins)).where(revisionsOfVersion))),
      ]),
    )
    .execute();
  if (unheld.length === 0) return;

  await dropRevisions(tx, unheld);
  const dropped = await tx.deleteFrom('file_version').where(isOneOf(unheld)).returning('blobKey').execute();
  await deleteUnusedHeaders(tx, fileIds);
  // Its parts are all in the version that followed, so of a joined blob only the recipe goes.
  const recipeKeys = dropped.flatMap(({ blobKey }) => recipeKeyOf(blobKey) ?? []);
  await tx
    .deleteFrom('file_part')
    .where('fileId', '=', anyOf(fileIds))
    .where('blobKey', '=', anyOf(recipeKeys))
    .execute();
  await doomBlobs(tx, [...recipeKeys, ...dropped.map(({ blobKey }) => blobKey)]);
}

/** The next revision takes over their ticks, so that a purge still finds the file in a deleted snapshot's dataset. */
async function dropRevisions(tx: Queries, versions: FileVersionKey[]): Promise<void> {
  const gone = await tx
    .deleteFrom('revision')
    .using(rowsOf('file_version', versions, 'dropped'))
    .whereRef('nodeId', '=', 'dropped.fileId')
    .where(sql<boolean>`(data->>'version')::int = dropped.version`)
    .returning(['nodeId', 'number', 'validFrom'])
    .execute();
  await tx
    .with('heir', (db) =>
      db
        .selectFrom(rowsOf('revision', gone, 'gone'))
        .select(({ selectFrom, fn }) => [
          'gone.nodeId',
          selectFrom('revision as later')
            .select((later) => later.fn.min('later.number').as('number'))
            .whereRef('later.nodeId', '=', 'gone.nodeId')
            .whereRef('later.number', '>', 'gone.number')
            .as('heirNumber'),
          fn.min('gone.validFrom').as('since'),
        ])
        .groupBy(['gone.nodeId', 'heirNumber']),
    )
    .updateTable('revision')
    .from('heir')
    .set(({ ref }) => ({ validFrom: ref('since') }))
    .whereRef('revision.nodeId', '=', 'heir.nodeId')
    .whereRef('number', '=', 'heirNumber')
    .execute();
}

/** A project's clock, for a snapshot or run that this transaction saves. Nothing is dropped until it has. */
export async function tickToPin(tx: Queries, projectId: string): Promise<number> {
  await shareName(tx, DROPPING);
  return (await liveContainer(tx, projectId)).clock;
}

/** For a transaction that is about to hold these versions. Unless one is dropped already, none is until it ends. */
export async function isAnyDropped(tx: Queries, versions: FileVersionKey[]): Promise<boolean> {
  if (versions.length === 0) return false;
  await shareName(tx, DROPPING);
  const dropped = await tx
    .selectFrom(rowsOf('file_version', versions, 'wanted'))
    .innerJoin('file', 'file.id', 'wanted.fileId')
    .leftJoin('file_version as kept', (join) =>
      join.onRef('kept.fileId', '=', 'wanted.fileId').onRef('kept.version', '=', 'wanted.version'),
    )
    .select('file.id')
    .where('kept.version', 'is', null)
    .limit(1)
    .executeTakeFirst();
  return dropped !== undefined;
}
