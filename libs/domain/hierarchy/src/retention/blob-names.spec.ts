import { newBlobKey, openBlobStore } from '@larmor/storage';
import { randomUUID } from 'node:crypto';
import { untilLockIsAwaited, useTestDatabase } from '../../../../../test/support/database';
import { scratchFolder } from '../../../../../test/support/scratch';
import { createContainer, createGroup } from '../write/container-writes';
import { createFiles, deleteFile } from '../write/file-writes';
import { HierarchyChange } from '../write/hierarchy-change';
import { deleteDoomedBlobs, holdFileVersions, unnamedBlobs } from './blob-names';
import { eraseDeleted, eraseSubjects } from './erase';

const site = useTestDatabase();
let blobs;
beforeAll(async () => {
  blobs = await openBlobStore({ kind: 'folder', root: scratchFolder() });
});

/** In a project of its own, so that no project's lock keeps two of them apart. */
function newSubject() {
  return site.db.inTransaction(async (tx) => {
    const group = await createGroup(tx, randomUUID());
    const project = await createContainer(await HierarchyChange.begin(tx, group.id), group, { label: 'p' });
    return createContainer(await HierarchyChange.begin(tx, project.id), project, { label: 's' });
  });
}

async function addFile(tx, subject, { blobKey, size, hash }) {
  const content = { blobKey, size, hash, zipMemberCount: null, origin: {}, deidProfileId: null };
  const change = await HierarchyChange.begin(tx, subject.projectId);
  return (await createFiles(change, subject, [[{ name: 'notes.txt', info: {} }, content]]))[0];
}

async function storeFile(subject) {
  const { key, size, sha256 } = await blobs.put(newBlobKey(), [Buffer.from('notes')]);
  return site.db.inTransaction((tx) => addFile(tx, subject, { blobKey: key, size, hash: sha256 }));
}

async function share(tx, file, subject) {
  const [version] = await holdFileVersions(tx, [{ fileId: file.id, version: 1 }]);
  return version && addFile(tx, subject, version);
}

const erase = (tx, subject) => eraseSubjects(tx, [subject.projectId], [subject]);
const purge = (subject) => site.db.inTransaction((tx) => erase(tx, subject));

async function survivesSweep({ blobKey }) {
  await deleteDoomedBlobs(site.db, blobs);
  return blobs.read(blobKey, { offset: 0, length: 5 }).then(
    () => true,
    () => false,
  );
}

it('keeps a blob that two files share until both are purged', async () => {
  const [first, second] = [await newSubject(), await newSubject()];
  const file = await storeFile(first);
  await site.db.inTransaction((tx) => share(tx, file, second));

  await purge(first);
  expect(await survivesSweep(file)).toBe(true);
  expect(await unnamedBlobs(site.db, [file.blobKey, 'blobs/stray'])).toEqual(['blobs/stray']);
  await purge(second);
  expect(await survivesSweep(file)).toBe(false);
});

it('makes a purge wait for a writer that is about to share the blob', async () => {
  const [first, second] = [await newSubject(), await newSubject()];
  const file = await storeFile(first);
  let purging;
  await site.db.inTransaction(async (tx) => {
    await share(tx, file, second);
    purging = purge(first);
    await untilLockIsAwaited(site.db);
    expect(await survivesSweep(file)).toBe(true);
  });
  await purging;
  expect(await survivesSweep(file)).toBe(true);
});

it('gives a writer nothing to share once a purge has begun', async () => {
  const [first, second] = [await newSubject(), await newSubject()];
  const file = await storeFile(first);
  let sharing;
  await site.db.inTransaction(async (tx) => {
    await erase(tx, first);
    sharing = site.db.inTransaction((other) => share(other, file, second));
    await untilLockIsAwaited(site.db);
  });
  expect(await sharing).toBeUndefined();
  expect(await survivesSweep(file)).toBe(false);
});

it('does not let a blob off because a sweep came while its last file was being purged', async () => {
  const [first, second] = [await newSubject(), await newSubject()];
  const file = await storeFile(first);
  await site.db.inTransaction((tx) => share(tx, file, second));
  await purge(first);
  await site.db.inTransaction(async (tx) => {
    await erase(tx, second);
    expect(await survivesSweep(file)).toBe(true);
  });
  expect(await survivesSweep(file)).toBe(false);
});

it('keeps a deleted file while a pin sees it', async () => {
  const subject = await newSubject();
  const { projectId } = subject;
  const file = await storeFile(subject);
  const tick = await site.db.inTransaction(async (tx) => {
    const change = await HierarchyChange.begin(tx, projectId);
    await deleteFile(change, file);
    return change.scope.clock;
  });
  const eraseBut = (pins) => site.db.inTransaction((tx) => eraseDeleted(tx, [projectId], pins));

  expect(await eraseBut([{ projectId, tick }])).toMatchObject({ fileIds: [], bytes: 0 });
  expect(await eraseBut([{ projectId, tick: tick + 1 }])).toMatchObject({ fileIds: [file.id], bytes: 5 });
  expect(await survivesSweep(file)).toBe(false);
});
