import { badRequest, conflict, type ContainerChange, type ContainerType } from '@larmor/contracts';
import { anyOf, insertRows, lockName, rowsOf, type Queries } from '@larmor/db';
import { isInSubtree, liveContainer } from '../read/container-lookups';
import type { ContainerRow } from '../tables';
import { fitsIn, newContainer, patchedContainer, type NewContainer } from './container-rows';
import { HierarchyChange } from './hierarchy-change';

/** Sessions and acquisitions are told apart by UID, so their labels may repeat. */
const UNIQUELY_LABELLED: ContainerType[] = ['group', 'project', 'subject'];

export function createGroup(tx: Queries, label: string): Promise<ContainerRow> {
  return createScope(tx, newContainer(null, { label }));
}

export async function createContainer(
  change: HierarchyChange,
  parent: ContainerRow,
  values: NewContainer,
  type?: 'analysis',
): Promise<ContainerRow> {
  const container = newContainer(parent, values, type);
  if (container.level === 'project') return createScope(change.tx, container);
  await requireFreeLabel(change.tx, container);
  return saveContainer(change, container);
}

/** Makes no revision if nothing differs. */
export async function updateContainer(
  change: HierarchyChange,
  row: ContainerRow,
  patch: ContainerChange,
): Promise<ContainerRow> {
  let next = patchedContainer(row, patch);
  if (next === row) return row;
  const newParent =
    next.parentId && next.parentId !== row.parentId && (await liveContainer(change.tx, next.parentId));
  if (newParent) next = { ...next, ...(await moveSubtree(change.tx, row, newParent)) };
  if (newParent || next.label !== row.label) await requireFreeLabel(change.tx, next);
  return saveContainer(change, next);
}

/** Gives each new or patched row its next revision, in the same few statements for any number of them. */
export async function saveContainers(change: HierarchyChange, rows: ContainerRow[]): Promise<ContainerRow[]> {
  const saved = rows.map((row) => ({ ...row, revision: row.revision + 1 }));
  await insertRows(
    change.tx,
    'container',
    saved.filter(({ revision }) => revision === 1),
  );
  const changed = saved.filter(({ revision }) => revision > 1);
  if (changed.length > 0) {
    await change.tx
      .updateTable('container')
      .from(rowsOf('container', changed, 'next'))
      .set(({ ref }) => ({
        label: ref('next.label'),
        parentId: ref('next.parentId'),
        fields: ref('next.fields').$castTo(),
        tags: ref('next.tags'),
        info: ref('next.info').$castTo(),
        revision: ref('next.revision'),
        modifiedAt: ref('next.modifiedAt'),
      }))
      .where('container.id', '=', anyOf(changed.map(({ id }) => id)))
      .whereRef('container.id', '=', 'next.id')
      .execute();
  }
  await change.recordContainers(saved);
  return saved;
}

/** Notes which patient, study or series each container has come to hold. No user sees that, so it is no revision. */
export async function saveSourceKeys(
  { tx }: HierarchyChange,
  keys: Pick<ContainerRow, 'id' | 'sourceKey' | 'arrivalKey'>[],
): Promise<void> {
  if (keys.length === 0) return;
  await tx
    .updateTable('container')
    .from(rowsOf('container', keys, 'next'))
    .set(({ ref }) => ({ sourceKey: ref('next.sourceKey'), arrivalKey: ref('next.arrivalKey') }))
    .where('container.id', '=', anyOf(keys.map(({ id }) => id)))
    .whereRef('container.id', '=', 'next.id')
    .execute();
}

/** The first one stays. Returns it. */
export async function noteKeyFingerprint(
  tx: Queries,
  project: ContainerRow,
  keyFingerprint: string,
): Promise<string> {
  if (project.keyFingerprint) return project.keyFingerprint;
  const noted = await tx
    .updateTable('container')
    .set(({ fn, val }) => ({ keyFingerprint: fn.coalesce('keyFingerprint', val(keyFingerprint)) }))
    .where('id', '=', project.id)
    .returning('keyFingerprint')
    .executeTakeFirstOrThrow();
  return noted.keyFingerprint ?? keyFingerprint;
}

export async function deleteContainer(change: HierarchyChange, row: ContainerRow): Promise<void> {
  const { tx } = change;
  const live = tx.selectFrom('container').select('id').where('deletedAt', 'is', null);
  if (row.level === 'group' && (await live.where('parentId', '=', row.id).limit(1).executeTakeFirst()))
    throw conflict('The group still has projects. Delete them first.');
  const deleted = { deletedAt: new Date() };
  const subtree = tx.selectFrom('container').select('id').where(isInSubtree(row));
  await tx
    .updateTable('file')
    .set(deleted)
    .where('parentId', 'in', subtree)
    .where('deletedAt', 'is', null)
    .execute();
  await tx
    .updateTable('container')
    .set(deleted)
    .where(isInSubtree(row))
    .where('deletedAt', 'is', null)
    .execute();
  await change.endRevisionsFrom(row.id);
}

export function requireSameProject(moved: { projectId: string | null }, parent: ContainerRow): void {
  if (moved.projectId !== parent.projectId) {
    throw badRequest(
      "Nothing moves between projects or groups, since that would bypass the destination's profile. Export and import it instead.",
    );
  }
}

async function saveContainer(change: HierarchyChange, row: ContainerRow): Promise<ContainerRow> {
  const [saved = row] = await saveContainers(change, [row]);
  return saved;
}

/** A group or project has a clock of its own, which its first revision is already under. */
async function createScope(tx: Queries, container: ContainerRow): Promise<ContainerRow> {
  await requireFreeLabel(tx, container);
  const saved = { ...container, revision: 1 };
  await insertRows(tx, 'container', [saved]);
  await (await HierarchyChange.begin(tx, saved.id)).recordContainers([saved]);
  return saved;
}

async function requireFreeLabel(tx: Queries, { parentId, level, label }: ContainerRow): Promise<void> {
  if (!UNIQUELY_LABELLED.includes(level)) return;
  // The project's lock covers its subjects, but nothing yet covers the names of projects and groups.
  if (level !== 'subject') await lockName(tx, `labels in ${parentId}`);
  const namesake = await tx
    .selectFrom('container')
    .select('id')
    .where('parentId', parentId ? '=' : 'is', parentId)
    .where('level', '=', level)
    .where('label', '=', label)
    .where('deletedAt', 'is', null)
    .executeTakeFirst();
  if (namesake) throw conflict(`There is already a ${level} labelled "${label}".`);
}

/** Returns the ancestors that all of it now has. */
async function moveSubtree(
  tx: Queries,
  row: ContainerRow,
  parent: ContainerRow,
): Promise<Partial<ContainerRow>> {
  requireSameProject(row, parent);
  if (!fitsIn(row.level, parent))
    throw badRequest(`This ${row.level} cannot go directly in that ${parent.level}.`);
  const ancestors = {
    subjectId: parent.subjectId,
    ...(row.level !== 'session' && { sessionId: parent.sessionId }),
  };
  await tx.updateTable('container').set(ancestors).where(isInSubtree(row)).execute();
  return ancestors;
}
