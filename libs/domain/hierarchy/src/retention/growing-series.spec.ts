import { randomUUID } from 'node:crypto';
import { untilLockIsAwaited, useTestDatabase } from '../../../../../test/support/database';
import { takeSnapshot } from '../snapshots/snapshots';
import { createContainer, createGroup } from '../write/container-writes';
import { addFileVersion, createFiles, deleteFile } from '../write/file-writes';
import { HierarchyChange } from '../write/hierarchy-change';
import { unnamedBlobs } from './blob-names';
import { eraseDeleted } from './erase';
import { addFileParts, dropOutgrownVersions, isAnyDropped, markOutgrown } from './growing-series';

const site = useTestDatabase();
let project, file;

const inChange = (work) =>
  site.db.inTransaction(async (tx) => work(await HierarchyChange.begin(tx, project.id)));
const contentAt = (blobKey) => ({
  blobKey,
  size: 1,
  hash: '',
  zipMemberCount: 1,
  origin: {},
  deidProfileId: null,
});
const keyOf = (name) => `blobs/${project.id}/${name}`;

beforeEach(async () => {
  project = await site.db.inTransaction(async (tx) => {
    const group = await createGroup(tx, randomUUID());
    return createContainer(await HierarchyChange.begin(tx, group.id), group, { label: 'p' });
  });
  [file] = await inChange((change) =>
    createFiles(change, project, [[{ name: 'series.zip', info: {} }, contentAt(keyOf('part-1'))]]),
  );
});

function grow() {
  const next = file.version + 1;
  const names = [...(next === 2 ? ['part-1'] : []), `part-${next}`, `recipe-${next}`];
  return inChange(async (change) => {
    await markOutgrown(change.tx, [file]);
    file = await addFileVersion(change, file, { info: {} }, contentAt(`joined:${keyOf(`recipe-${next}`)}`));
    await addFileParts(
      change.tx,
      names.map((name) => ({ fileId: file.id, blobKey: keyOf(name), size: 1, hash: '' })),
    );
  });
}

const endGrace = () =>
  site.db
    .updateTable('outgrown_version')
    .set({ keptUntil: new Date(0) })
    .execute();

async function versionsAfterDrop(holds = {}) {
  await site.db.inTransaction((tx) =>
    dropOutgrownVersions(tx, project.id, [file.id], async () => ({ versions: [], pins: [], ...holds })),
  );
  const rows = site.db.selectFrom('file_version').select('version').where('fileId', '=', file.id);
  return (await rows.orderBy('version').execute()).map(({ version }) => version);
}

it('drops outgrown versions after their grace, with their recipes and no part, and leaves no tick uncovered', async () => {
  const revisions = site.db.selectFrom('revision').where('nodeId', '=', file.id);
  const ticks = () => revisions.select(['number', 'validFrom', 'validTo']).execute();
  const [{ validFrom }] = await ticks();
  await grow();
  await grow();
  await site.db
    .updateTable('outgrown_version')
    .set({ keptUntil: new Date('2999-01-01') })
    .execute();
  expect(await versionsAfterDrop()).toEqual([1, 2, 3]);

  await endGrace();
  expect(await versionsAfterDrop()).toEqual([3]);
  const keys = ['part-1', 'part-2', 'part-3', 'recipe-2', 'recipe-3'].map(keyOf);
  expect(await unnamedBlobs(site.db, keys)).toEqual([keyOf('recipe-2')]);
  expect(await ticks()).toEqual([{ number: 3, validFrom, validTo: null }]);
  expect(await site.db.inTransaction((tx) => isAnyDropped(tx, [{ fileId: file.id, version: 2 }]))).toBe(true);

  await inChange((change) => deleteFile(change, file));
  await site.db.inTransaction((tx) => eraseDeleted(tx, [project.id], []));
  const doomed = await site.db.selectFrom('doomed_blob').select('blobKey').orderBy('blobKey').execute();
  expect(doomed.map(({ blobKey }) => blobKey)).toEqual(keys);
  expect(await unnamedBlobs(site.db, keys)).toHaveLength(keys.length);
});

it('keeps a version for as long as a snapshot, a pin or a job holds it', async () => {
  await grow();
  const snapshot = await site.db.inTransaction((tx) => takeSnapshot(tx, project.id));
  for (let more = 0; more < 4; more++) await grow();
  await endGrace();
  const pins = [{ projectId: project.id, tick: snapshot.tick + 2 }];
  expect(await versionsAfterDrop({ pins, versions: [{ fileId: file.id, version: 5 }] })).toEqual([
    2, 4, 5, 6,
  ]);
  expect(await versionsAfterDrop()).toEqual([2, 6]);
  await site.db
    .updateTable('snapshot')
    .set({ deletedAt: new Date() })
    .where('id', '=', snapshot.id)
    .execute();
  expect(await versionsAfterDrop()).toEqual([6]);
});

it('waits for a snapshot that is being taken', async () => {
  let dropping;
  await site.db.inTransaction(async (tx) => {
    await takeSnapshot(tx, project.id);
    await grow();
    await endGrace();
    dropping = versionsAfterDrop();
    await untilLockIsAwaited(site.db);
  });
  expect(await dropping).toEqual([1, 2]);
});

it('asks what jobs hold only once those being queued are saved', async () => {
  await grow();
  await endGrace();
  const findHolds = jest.fn(async () => ({ versions: [], pins: [] }));
  let dropping;
  await site.db.inTransaction(async (tx) => {
    expect(await isAnyDropped(tx, [{ fileId: file.id, version: 1 }])).toBe(false);
    dropping = site.db.inTransaction((other) =>
      dropOutgrownVersions(other, project.id, [file.id], findHolds),
    );
    await untilLockIsAwaited(site.db);
    expect(findHolds).not.toHaveBeenCalled();
  });
  await dropping;
  expect(findHolds).toHaveBeenCalled();
});

it('keeps a version that was stored before any could be dropped', async () => {
  await site.db
    .updateTable('file_version')
    .set({ isDroppable: false })
    .where('fileId', '=', file.id)
    .execute();
  await grow();
  await grow();
  await endGrace();
  expect(await versionsAfterDrop()).toEqual([1, 3]);
});
