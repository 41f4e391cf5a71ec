// Containers and files for the hierarchy library's own tests, which have a database and no site.
import { createContainer, createFiles, createProject, editContainer } from '@larmor/hierarchy';
import { randomUUID } from 'node:crypto';

export const CONTENT = {
  blobKey: 'none',
  size: 1,
  hash: '',
  zipMemberCount: null,
  origin: {},
  deidProfileId: null,
};

export const addProject = (db, group = randomUUID(), label = randomUUID()) =>
  createProject(db, { group, label }, () => {});

/** Each in the one before, and gives the last. */
export async function addContainers(db, parent, ...labels) {
  for (const label of labels)
    parent = await editContainer(db, parent, (change, current) =>
      createContainer(change, current, { label }),
    );
  return parent;
}

export const addFiles = (db, parent, ...descriptions) =>
  editContainer(db, parent, (change) =>
    createFiles(
      change,
      parent,
      descriptions.map((description) => [{ info: {}, ...description }, CONTENT]),
    ),
  );
