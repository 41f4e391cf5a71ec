import { publish } from '@larmor/bus';
import { badRequest, conflict, type FileChange } from '@larmor/contracts';
import { anyOf, insertRows, rowsOf } from '@larmor/db';
import { saveHeaders, withoutDicomHeader } from '../headers';
import { liveContainer } from '../read/container-lookups';
import { fileNamed } from '../read/file-lookups';
import type { ContainerRow, FileRow } from '../tables';
import { requireSameProject } from './container-writes';
import { newFile, patchedFile, withNewVersion, type FileContent, type FileDescription } from './file-rows';
import type { HierarchyChange } from './hierarchy-change';
import { deleteInstancesOf } from './instance-writes';

const CHANGING_COLUMNS = [
  ...(['name', 'parentId', 'type', 'mimetype', 'modality', 'classification', 'tags', 'info'] as const),
  ...(['seriesKey', 'arrivalKey', 'version', 'blobKey', 'size', 'hash', 'zipMemberCount', 'origin'] as const),
  ...(['deidProfileId', 'headerId', 'revision', 'modifiedAt'] as const),
];

/** Their names must be free. */
export function createFiles(
  change: HierarchyChange,
  parent: ContainerRow,
  files: [FileDescription, FileContent][],
): Promise<FileRow[]> {
  return saveVersions(
    change,
    files.map(([description, content]) => newFile(parent, description, content)),
  );
}

/** For content that is no series. */
export async function addFileVersion(
  change: HierarchyChange,
  row: FileRow,
  description: Omit<FileDescription, 'name'>,
  content: FileContent,
): Promise<FileRow> {
  await deleteInstancesOf(change.tx, [row.id]);
  const [saved = row] = await saveVersions(change, [withNewVersion(row, description, content)]);
  return saved;
}

/** Each row is of another file, and has new content. Any number take the same few statements. */
export async function saveVersions(change: HierarchyChange, rows: FileRow[]): Promise<FileRow[]> {
  const files = await saveFiles(change, rows);
  await insertRows(
    change.tx,
    'file_version',
    files.map(
      ({
        id,
        version,
        blobKey,
        size,
        hash,
        zipMemberCount,
        origin,
        deidProfileId,
        headerId,
        modifiedAt,
      }) => ({
        ...{ fileId: id, version, blobKey, size, hash, zipMemberCount, origin, deidProfileId, headerId },
        createdAt: modifiedAt,
      }),
    ),
  );
  await publish(
    change.tx,
    'file.created',
    files.map(({ projectId, id, version }) => ({ project_id: projectId, file_id: id, version })),
  );
  change.newVersions.push(...files.map(({ id, version }) => ({ fileId: id, version })));
  return files;
}

/** Makes no revision if nothing differs. */
export async function updateFile(change: HierarchyChange, row: FileRow, patch: FileChange): Promise<FileRow> {
  const next = patchedFile(row, patch);
  if (next === row) return row;
  const { name, parentId } = next;
  if (parentId !== row.parentId) requireSameProject(row, await liveContainer(change.tx, parentId));
  if (name !== row.name && /[/\\]|^\.\.?$/.test(name))
    throw badRequest('A file name cannot hold a slash, or be . or ..');
  const namesake = await fileNamed(change.tx, parentId, name);
  if (namesake && namesake.id !== row.id) throw conflict(`There is already a file named "${name}" there.`);
  const [saved = next] = await saveFiles(change, [next]);
  return saved;
}

export async function deleteFile(change: HierarchyChange, { id }: FileRow): Promise<void> {
  await change.tx.updateTable('file').set({ deletedAt: new Date() }).where('id', '=', id).execute();
  await change.endRevisionsFrom(id);
}

/** Every write of a file's row ends here, and makes its next revision. */
async function saveFiles(change: HierarchyChange, rows: FileRow[]): Promise<FileRow[]> {
  const saved = await saveHeaders(
    change.tx,
    rows.map((row) => ({ ...row, revision: row.revision + 1 })),
  );
  const stored = saved.map(({ varying, ...row }) => ({ ...row, info: withoutDicomHeader(row.info) }));
  const changed = stored.filter(({ revision }) => revision > 1);
  // First, since a new file may take a name that one of these gives up.
  if (changed.length > 0) {
    await change.tx
      .updateTable('file')
      .from(rowsOf('file', changed, 'next'))
      .set(({ ref }) => Object.fromEntries(CHANGING_COLUMNS.map((column) => [column, ref(`next.${column}`)])))
      .where('file.id', '=', anyOf(changed.map(({ id }) => id)))
      .whereRef('file.id', '=', 'next.id')
      .execute();
  }
  await insertRows(
    change.tx,
    'file',
    stored.filter(({ revision }) => revision === 1),
  );
  await change.recordFiles(stored);
  return saved;
}
