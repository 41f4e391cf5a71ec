import { publish } from '@larmor/bus';
import { badRequest, conflict, type FileChange, type JsonObject, type Origin } from '@larmor/contracts';
import { asJson, insertRows, type Queries } from '@larmor/db';
import { fileTypeOf, mimetypeOf } from '@larmor/intake';
import { isDeepStrictEqual } from 'node:util';
import { v7 as uuidv7 } from 'uuid';
import { requireSameProject } from './container-writes';
import type { HierarchyChange } from './hierarchy-change';
import { LIVE, liveContainer } from './lookups';
import { findFiles } from './file-lookups';
import { mergePatch, patchTags } from './metadata-patch';
import type { ContainerRow, FileRow } from './tables';

const FILES_PER_EVENT = 500;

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
  seriesKey?: string;
  arrivalKey?: string;
}

/** Any number of files in the same few statements. Their names must be free. */
export async function createFiles(
  change: HierarchyChange,
  parent: ContainerRow,
  files: [FileDescription, FileContent][],
): Promise<FileRow[]> {
  if (files.length === 0) return [];
  const data = files.map(([description, content]) => {
    const { name, type = fileTypeOf(name), tags = [], classification = {} } = description;
    const derived = {
      id: uuidv7(),
      type,
      mimetype: mimetypeOf(name, type),
      tags,
      classification,
      size: Number(content.size),
    };
    return {
      ...description,
      ...content,
      ...derived,
      projectId: change.scope.id,
      parentId: parent.id,
      version: 1,
      revision: 1,
    };
  });
  await insertRows(change.tx, 'file', data);
  return recordVersions(
    change,
    await findFiles(
      change.tx,
      data.map(({ id }) => id),
    ),
  );
}

/** The file keeps its name, tags and the info that people added; what is said of the new content replaces the old. */
export async function addFileVersion(
  change: HierarchyChange,
  row: FileRow,
  description: Omit<FileDescription, 'name'>,
  content: FileContent,
): Promise<FileRow> {
  const { type, modality, tags, classification, seriesKey = null, arrivalKey = null } = description;
  const header = (row.info as JsonObject).header;
  const kept = header ? mergePatch(row.info, { header: { dicom: null } }) : (row.info as JsonObject);
  const data = {
    ...{ type, modality, classification, seriesKey, arrivalKey, ...content },
    tags: patchTags(row.tags, { add_tags: tags }),
    info: asJson(mergePatch(kept, description.info)),
    version: row.version + 1,
    revision: row.revision + 1,
    modifiedAt: new Date(),
  };
  await change.tx.instance.deleteMany({ where: { fileId: row.id } });
  const file = await change.tx.file.update({ where: { id: row.id }, data });
  await recordVersions(change, [file]);
  return file;
}

/** Makes no revision if nothing differs. */
export async function updateFile(change: HierarchyChange, row: FileRow, patch: FileChange): Promise<FileRow> {
  const {
    name = row.name,
    parent_id: parentId = row.parentId,
    type = row.type,
    modality = row.modality,
  } = patch;
  const next = {
    ...{ name, parentId, type, modality },
    mimetype: mimetypeOf(name, type),
    classification: asJson(patch.classification ?? (row.classification as JsonObject)),
    tags: patchTags(row.tags, patch),
    info: asJson(mergePatch(row.info, patch.info)),
  };
  if (isDeepStrictEqual({ ...row, ...next }, row)) return row;
  if (parentId !== row.parentId) requireSameProject(row, await liveContainer(change.tx, parentId));
  if (name !== row.name && /[/\\]|^\.\.?$/.test(name))
    throw badRequest('A file name cannot hold a slash, or be . or ..');
  const namesake = await fileNamed(change.tx, parentId, name);
  if (namesake && namesake.id !== row.id) throw conflict(`There is already a file named "${name}" there.`);
  const data = { ...next, revision: row.revision + 1, modifiedAt: new Date() };
  const file = await change.tx.file.update({ where: { id: row.id }, data });
  await change.recordFiles([file]);
  return file;
}

export async function deleteFile(change: HierarchyChange, { id }: FileRow): Promise<void> {
  await change.tx.file.update({ where: { id }, data: { deletedAt: new Date() } });
  await change.tx.revision.updateMany({
    where: { nodeId: id, validTo: null },
    data: { validTo: await change.tick() },
  });
}

export function fileNamed(db: Queries, parentId: string, name: string): Promise<FileRow | null> {
  return db.file.findFirst({ where: { parentId, name, ...LIVE } });
}

async function recordVersions(change: HierarchyChange, files: FileRow[]): Promise<FileRow[]> {
  await change.tx.$executeRaw`
    INSERT INTO file_version ("fileId", version, "blobKey", size, hash, "zipMemberCount", origin, "deidProfileId")
    SELECT id, version, "blobKey", size, hash, "zipMemberCount", origin, "deidProfileId"
    FROM file WHERE id = ANY (${files.map(({ id }) => id)}::uuid[])`;
  await publish(
    change.tx,
    'file.created',
    files.map(({ projectId, id, version }) => ({ project_id: projectId, file_id: id, version })),
  );
  await change.recordFiles(files);
  await announceToRules(change, files);
  return files;
}

/** One event for them all, and none in a project without rules, so that a bulk import costs no event for each file. */
async function announceToRules({ tx, scope }: HierarchyChange, files: FileRow[]): Promise<void> {
  const rule = await tx.gearRule.findFirst({
    where: { projectId: scope.id, enabled: true, ...LIVE },
    select: { id: true },
  });
  for (let start = 0; rule && start < files.length; start += FILES_PER_EVENT) {
    const some = files
      .slice(start, start + FILES_PER_EVENT)
      .map(({ id, version }) => ({ file_id: id, version }));
    await publish(tx, 'rules.due', { project_id: scope.id, files: some });
  }
}
