// What a container's row becomes. Nothing here is saved.
import {
  badRequest,
  LEVEL_FIELDS,
  LEVELS,
  type ContainerChange,
  type ContainerType,
  type JsonObject,
} from '@larmor/contracts';
import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { ContainerRow, StoredFields } from '../tables';
import { mergePatch, patchTags } from './metadata-patch';

export interface NewContainer {
  label: string;
  fields?: StoredFields;
  tags?: string[];
  info?: JsonObject;
  sourceKey?: string;
  arrivalKey?: string;
}

/** A group has no parent. Its revision is zero until it is saved. */
export function newContainer(
  parent: ContainerRow | null,
  values: NewContainer,
  type?: 'analysis',
): ContainerRow {
  const level = parent ? (type ?? levelBelow(parent.level)) : 'group';
  if (!level || (parent && !fitsIn(level, parent)))
    throw badRequest(`There can be no ${level ?? 'container'} directly in this ${parent?.level}.`);
  const { label, fields = {}, tags = [], info = {}, sourceKey = null, arrivalKey = null } = values;
  const [id, now] = [randomUUID(), new Date()];
  const { groupId = id, projectId = null, subjectId = null, sessionId = null } = parent ?? {};
  return {
    ...{ id, level, parentId: parent?.id ?? null, groupId, projectId, subjectId, sessionId },
    ...(level !== 'acquisition' && level !== 'analysis' && { [`${level}Id`]: id }),
    ...{ label, fields, tags, info, sourceKey, arrivalKey },
    ...{ revision: 0, clock: 0, keyFingerprint: null, createdAt: now, modifiedAt: now, deletedAt: null },
  };
}

/** The very same row if nothing differs. */
export function patchedContainer(row: ContainerRow, patch: ContainerChange): ContainerRow {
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
    ...row,
    label,
    parentId,
    tags: patchTags(row.tags, { tags, add_tags, remove_tags }),
    fields: mergePatch(row.fields, fields),
    info: mergePatch(row.info, info),
  };
  return isDeepStrictEqual(next, row) ? row : { ...next, modifiedAt: new Date() };
}

export function fitsIn(level: ContainerType, parent: ContainerRow): boolean {
  return level === 'analysis'
    ? parent.level !== 'group' && parent.level !== 'analysis'
    : level === levelBelow(parent.level);
}

function levelBelow(level: ContainerType): ContainerType | undefined {
  return level === 'analysis' ? undefined : LEVELS[LEVELS.indexOf(level) + 1];
}
