// One person's change to one container or file, in a transaction of its own.
import { notFound } from '@larmor/contracts';
import { lockName, type Database } from '@larmor/db';
import { liveContainer } from '../read/container-lookups';
import { findFile } from '../read/file-lookups';
import type { ContainerRow, FileRow } from '../tables';
import { createContainer, createGroup } from './container-writes';
import { HierarchyChange, scopeIdOf } from './hierarchy-change';

/** Creates the group too if there is none. `check` gets the group that is there, and throws to refuse. */
export function createProject(
  db: Database,
  labels: { group: string; label: string },
  check: (group?: ContainerRow) => void,
): Promise<ContainerRow> {
  return db.inTransaction(async (tx) => {
    await lockName(tx, `group ${labels.group}`);
    const existing = await tx
      .selectFrom('container')
      .selectAll()
      .where('level', '=', 'group')
      .where('label', '=', labels.group)
      .where('deletedAt', 'is', null)
      .executeTakeFirst();
    check(existing);
    const group = existing ?? (await createGroup(tx, labels.group));
    return createContainer(await HierarchyChange.begin(tx, group.id), group, { label: labels.label });
  });
}

/** Reads the container again under its project's lock, since it may have changed since the caller read it. */
export function editContainer<T>(
  db: Database,
  container: ContainerRow,
  edit: (change: HierarchyChange, current: ContainerRow) => Promise<T>,
): Promise<T> {
  return db.inTransaction(async (tx) => {
    const change = await HierarchyChange.begin(tx, scopeIdOf(container));
    return edit(change, await liveContainer(tx, container.id));
  });
}

/** The same for a file. */
export function editFile<T>(
  db: Database,
  file: FileRow,
  edit: (change: HierarchyChange, current: FileRow) => Promise<T>,
): Promise<T> {
  return db.inTransaction(async (tx) => {
    const change = await HierarchyChange.begin(tx, file.projectId);
    const current = await findFile(tx, file.id);
    if (!current || current.deletedAt) throw notFound('The file has been deleted.');
    return edit(change, current);
  });
}
