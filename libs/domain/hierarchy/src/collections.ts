// A collection gives no access. Each reader sees, and counts, only the members that they could read anyway.
import { badRequest, conflict, type Page, type PageQuery, type Place } from '@larmor/contracts';
import {
  anyOf,
  BY_ID,
  isUniqueViolation,
  limitToPage,
  newId,
  pageOf,
  type Database,
  type Queries,
  type Tables,
} from '@larmor/db';
import { sql, type SelectQueryBuilder } from 'kysely';
import { lineagesOf, toPlace } from './read/container-lookups';
import type { CollectionRow, ContainerRow } from './tables';

export interface CollectionReader {
  siteAdmin: boolean;
  /** Whose collections are seen even with no readable member. */
  ownerId: string | null;
  projectIds: string[];
}

export type CountedCollection = CollectionRow & { members: number };
type Labelling = Partial<Pick<CollectionRow, 'label' | 'description'>>;
type Ids = SelectQueryBuilder<object, never, { id: string }>;

export async function createCollection(
  db: Database,
  values: Labelling & Pick<CollectionRow, 'ownerId' | 'label'>,
  members: ContainerRow[],
): Promise<string> {
  const id = newId();
  requireFitMembers(members);
  await underFreeLabel(db, values.label, async (tx) => {
    await tx
      .insertInto('collection')
      .values({ id, ...values })
      .execute();
    await addMembers(tx, id, members);
  });
  return id;
}

export async function updateCollection(
  db: Database,
  id: string,
  { label, description, add, remove }: Labelling & { add: ContainerRow[]; remove: string[] },
): Promise<void> {
  requireFitMembers(add);
  await underFreeLabel(db, label, async (tx) => {
    if (label !== undefined || description !== undefined)
      await tx.updateTable('collection').set({ label, description }).where('id', '=', id).execute();
    await addMembers(tx, id, add);
    await tx
      .deleteFrom('collection_member')
      .where('collectionId', '=', id)
      .where('containerId', '=', anyOf(remove))
      .execute();
  });
}

export async function deleteCollection(db: Queries, id: string): Promise<void> {
  await db.deleteFrom('collection').where('id', '=', id).execute();
}

export function findCollection(
  db: Queries,
  reader: CollectionReader,
  id: string,
): Promise<CountedCollection | undefined> {
  return selectVisible(db, reader, (ids) => ids.where(sql.ref('id'), '=', id).limit(1)).executeTakeFirst();
}

export function listCollections(
  db: Queries,
  reader: CollectionReader,
  query: PageQuery,
): Promise<Page<CountedCollection>> {
  return pageOf(
    selectVisible(db, reader, (ids) => limitToPage(ids, BY_ID, query)),
    BY_ID,
    query,
  );
}

export async function listCollectionMembers(
  db: Queries,
  reader: CollectionReader,
  id: string,
  query: PageQuery,
): Promise<Page<Place>> {
  const page = await pageOf(
    readableMembers(db, reader).select('id').where('collectionId', '=', id),
    BY_ID,
    query,
  );
  const lineages = await lineagesOf(
    db,
    page.items.map((member) => member.id),
  );
  return { ...page, items: [...lineages.values()].map(toPlace) };
}

export async function collectionMemberIds(
  db: Queries,
  reader: CollectionReader,
  id: string,
): Promise<string[]> {
  const members = await readableMembers(db, reader)
    .select('id')
    .where('collectionId', '=', id)
    .orderBy('id')
    .execute();
  return members.map((member) => member.id);
}

/** `choose` picks among the ids first, so that only the members of those are counted. */
function selectVisible(
  db: Queries,
  reader: CollectionReader,
  choose: (ids: Ids) => Ids,
): SelectQueryBuilder<Tables, 'collection', CountedCollection> {
  const members = readableMembers(db, reader);
  const owned = db
    .selectFrom('collection')
    .select('id')
    .$if(!reader.siteAdmin, (all) => all.where('ownerId', '=', sql<string>`${reader.ownerId}`));
  const shared = db.selectFrom(members.select('collectionId as id').as('shared')).select('id').distinct();
  const count = members
    .select(({ fn }) => fn.countAll().as('count'))
    .where('collectionId', '=', sql.ref<string>('collection.id'));
  return db
    .selectFrom('collection')
    .selectAll()
    .select(sql<number>`${count}`.as('members'))
    .where(sql<boolean>`id IN (${choose(owned as Ids)} UNION ${choose(shared as Ids)})`);
}

function readableMembers(
  db: Queries,
  { projectIds }: CollectionReader,
): SelectQueryBuilder<Tables, 'collection_member' | 'container', object> {
  return db
    .selectFrom('collection_member')
    .innerJoin('container', 'container.id', 'containerId')
    .where('deletedAt', 'is', null)
    .where('projectId', '=', anyOf(projectIds));
}

function requireFitMembers(members: ContainerRow[]): void {
  const unfit = members.find(({ level }) => level !== 'session' && level !== 'acquisition');
  if (unfit)
    throw badRequest(
      `A collection holds sessions and acquisitions, and "${unfit.label}" is a ${unfit.level}.`,
    );
}

async function underFreeLabel(
  db: Database,
  label: string | undefined,
  work: (tx: Queries) => Promise<void>,
): Promise<void> {
  try {
    await db.inTransaction(work);
  } catch (error) {
    throw isUniqueViolation(error)
      ? conflict(`Its owner already has a collection labelled "${label}".`)
      : error;
  }
}

async function addMembers(tx: Queries, collectionId: string, members: ContainerRow[]): Promise<void> {
  await tx
    .insertInto('collection_member')
    .columns(['collectionId', 'containerId'])
    .expression(sql`SELECT ${collectionId}::uuid, unnest(${members.map(({ id }) => id)}::uuid[])`)
    .onConflict((conflicting) => conflicting.doNothing())
    .execute();
}
