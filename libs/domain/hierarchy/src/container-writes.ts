import {
  badRequest,
  conflict,
  LEVEL_FIELDS,
  LEVELS,
  type ContainerChange,
  type ContainerType,
  type JsonObject,
} from '@larmor/contracts';
import { asJson, lockName, type Queries } from '@larmor/db';
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { HierarchyChange } from './hierarchy-change';
import { LIVE, liveContainer, subtreeOf } from './lookups';
import { mergePatch, patchTags } from './metadata-patch';
import type { ContainerRow, StoredFields } from './tables';

export interface NewContainer {
  label: string;
  fields?: StoredFields;
  tags?: string[];
  info?: JsonObject;
  sourceKey?: string;
  arrivalKey?: string;
}

/** Sessions and acquisitions are told apart by UID, so their labels may repeat. */
const UNIQUELY_LABELLED: ContainerType[] = ['group', 'project', 'subject'];

export async function createGroup(tx: Queries, label: string): Promise<ContainerRow> {
  const group = await insert(tx, null, 'group', { label });
  return (await HierarchyChange.begin(tx, group.id)).recordContainer(group);
}

export async function createContainer(
  change: HierarchyChange,
  parent: ContainerRow,
  values: NewContainer,
  type?: 'analysis',
): Promise<ContainerRow> {
  const level = type ?? levelBelow(parent.level);
  if (!level || !fitsIn(level, parent))
    throw badRequest(`There can be no ${level ?? 'container'} directly in this ${parent.level}.`);
  const container = await insert(change.tx, parent, level, values);
  const owner = level === 'project' ? await HierarchyChange.begin(change.tx, container.id) : change;
  return owner.recordContainer(container);
}

/** Makes no revision if nothing differs. */
export async function updateContainer(
  change: HierarchyChange,
  row: ContainerRow,
  patch: ContainerChange,
): Promise<ContainerRow> {
  const {
    label = row.label,
    parent_id: parentId = row.parentId,
    info,
    tags,
    add_tags,
    remove_tags,
    ...fields
  } = patch;
  const allowed: readonly string[] = LEVEL_FIELDS[row.level];
  const stray = Object.keys(fields).find((name) => !allowed.includes(name));
  if (stray)
    throw badRequest(`A ${row.level} has no ${stray}. It has: label, ${allowed.join(', ')}, tags and info.`);
  if (fields.timestamp) fields.timestamp = new Date(fields.timestamp).toISOString();

  const next = {
    label,
    parentId,
    tags: patchTags(row.tags, { tags, add_tags, remove_tags }),
    fields: asJson(mergePatch(row.fields, fields)),
    info: asJson(mergePatch(row.info, info)),
  };
  if (isDeepStrictEqual({ ...row, ...next }, row)) return row;
  if (parentId && parentId !== row.parentId)
    await moveSubtree(change.tx, row, await liveContainer(change.tx, parentId));
  if (label !== row.label || parentId !== row.parentId)
    await requireFreeLabel(change.tx, parentId, row.level, label);
  const data = { ...next, revision: row.revision + 1, modifiedAt: new Date() };
  return change.recordContainer(await change.tx.container.update({ where: { id: row.id }, data }));
}

export async function deleteContainer(change: HierarchyChange, row: ContainerRow): Promise<void> {
  const { tx } = change;
  if (row.level === 'group' && (await tx.container.count({ where: { parentId: row.id, ...LIVE } })) > 0) {
    throw conflict('The group still has projects. Delete them first.');
  }
  const data = { deletedAt: new Date() };
  await tx.file.updateMany({ where: { parent: subtreeOf(row), ...LIVE }, data });
  await tx.container.updateMany({ where: { ...subtreeOf(row), ...LIVE }, data });
  await tx.$executeRaw`
    WITH RECURSIVE doomed AS (
      SELECT ${row.id}::uuid AS id
      UNION ALL
      SELECT child."nodeId" FROM revision child JOIN doomed ON child."parentId" = doomed.id WHERE child."validTo" IS NULL)
    UPDATE revision SET "validTo" = ${await change.tick()} WHERE "nodeId" IN (SELECT id FROM doomed) AND "validTo" IS NULL`;
}

async function insert(
  tx: Queries,
  parent: ContainerRow | null,
  level: ContainerType,
  values: NewContainer,
): Promise<ContainerRow> {
  const { fields = {}, info = {}, ...rest } = values;
  const parentId = parent?.id ?? null;
  await requireFreeLabel(tx, parentId, level, values.label);
  const id = randomUUID();
  const { groupId = id, projectId, subjectId, sessionId } = parent ?? {};
  const ancestors = {
    groupId,
    projectId,
    subjectId,
    sessionId,
    ...(level !== 'acquisition' && level !== 'analysis' && { [`${level}Id`]: id }),
  };
  return tx.container.create({
    data: { ...rest, ...ancestors, id, level, parentId, fields, info: asJson(info), revision: 1 },
  });
}

async function requireFreeLabel(
  tx: Queries,
  parentId: string | null,
  level: ContainerType,
  label: string,
): Promise<void> {
  if (!UNIQUELY_LABELLED.includes(level)) return;
  // The project's lock covers its subjects, but nothing yet covers the names of projects and groups.
  if (level !== 'subject') await lockName(tx, `labels in ${parentId}`);
  if ((await tx.container.count({ where: { parentId, level, label, ...LIVE } })) > 0) {
    throw conflict(`There is already a ${level} labelled "${label}".`);
  }
}

async function moveSubtree(tx: Queries, row: ContainerRow, parent: ContainerRow): Promise<void> {
  requireSameProject(row, parent);
  if (!fitsIn(row.level, parent))
    throw badRequest(`This ${row.level} cannot go directly in that ${parent.level}.`);
  const data = {
    subjectId: parent.subjectId,
    sessionId: row.level === 'session' ? undefined : parent.sessionId,
  };
  await tx.container.updateMany({ where: subtreeOf(row), data });
}

function levelBelow(level: ContainerType): ContainerType | undefined {
  return level === 'analysis' ? undefined : LEVELS[LEVELS.indexOf(level) + 1];
}

function fitsIn(level: ContainerType, parent: ContainerRow): boolean {
  return level === 'analysis'
    ? parent.level !== 'group' && parent.level !== 'analysis'
    : level === levelBelow(parent.level);
}

export function requireSameProject(moved: { projectId: string | null }, parent: ContainerRow): void {
  if (moved.projectId !== parent.projectId) {
    throw badRequest(
      "Nothing moves between projects or groups, since that would bypass the destination's profile. Export and import it instead.",
    );
  }
}
