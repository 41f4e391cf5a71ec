// What a file's row becomes. Nothing here is saved.
import type { FileChange, JsonObject, Origin } from '@larmor/contracts';
import { newId } from '@larmor/db';
import { DistinctValues, fileTypeOf, mimetypeOf, type VaryingValues } from '@larmor/intake';
import { isDeepStrictEqual } from 'node:util';
import { dicomHeaderIn } from '../headers';
import type { ContainerRow, FileRow } from '../tables';
import { scopeIdOf } from './hierarchy-change';
import { mergePatch, patchTags } from './metadata-patch';

/** One version's bytes, which must already be durable. */
export interface FileContent {
  blobKey: string;
  size: number;
  hash: string;
  zipMemberCount: number | null;
  origin: Origin;
  deidProfileId: string | null;
}

export interface FileDescription {
  name: string;
  type?: string;
  modality?: string;
  tags?: string[];
  info: JsonObject;
  classification?: Record<string, string[]>;
  /** Of the instances that arrive. */
  varying?: VaryingValues;
  seriesKey?: string;
  arrivalKey?: string;
}

/** Its revision is zero until it is saved. */
export function newFile(parent: ContainerRow, description: FileDescription, content: FileContent): FileRow {
  const {
    name,
    type = fileTypeOf(name) ?? null,
    modality = null,
    tags = [],
    classification = {},
    info,
  } = description;
  const { seriesKey = null, arrivalKey = null } = description;
  const now = new Date();
  return {
    ...{ id: newId(), projectId: scopeIdOf(parent), parentId: parent.id },
    ...{
      name,
      type,
      mimetype: mimetypeOf(name, type),
      modality,
      tags,
      classification,
      info,
      seriesKey,
      arrivalKey,
    },
    ...content,
    headerId: null,
    varying: new DistinctValues().addKnown(description.varying ?? {}).beyond(dicomHeaderIn(info)),
    ...{ version: 1, revision: 0, createdAt: now, modifiedAt: now, deletedAt: null },
  };
}

/** The file keeps its name, tags and the info that people added; what is said of the new content replaces the old. */
export function withNewVersion(
  row: FileRow,
  description: Omit<FileDescription, 'name'>,
  content: FileContent,
): FileRow {
  const { type = row.type, modality = row.modality, classification = row.classification } = description;
  const { seriesKey = null, arrivalKey = null } = description;
  const kept = row.info.header ? mergePatch(row.info, { header: { dicom: null } }) : row.info;
  const info = mergePatch(kept, description.info);
  const values = new DistinctValues();
  if (seriesKey && seriesKey === row.seriesKey) values.addKnown(row.varying, dicomHeaderIn(row.info));
  return {
    ...row,
    ...{ type, modality, classification, seriesKey, arrivalKey, ...content },
    tags: patchTags(row.tags, { add_tags: description.tags }),
    info,
    varying: values.addKnown(description.varying ?? {}).beyond(dicomHeaderIn(info)),
    version: row.version + 1,
    modifiedAt: new Date(),
  };
}

/** The very same row if nothing differs. */
export function patchedFile(row: FileRow, patch: FileChange): FileRow {
  const {
    name = row.name,
    parent_id: parentId = row.parentId,
    type = row.type,
    modality = row.modality,
  } = patch;
  const next = {
    ...{ ...row, name, parentId, type, modality },
    mimetype: mimetypeOf(name, type),
    classification: patch.classification ?? row.classification,
    tags: patchTags(row.tags, patch),
    info: mergePatch(row.info, patch.info),
  };
  return isDeepStrictEqual(next, row) ? row : { ...next, modifiedAt: new Date() };
}
