import { useTestDatabase } from '../../../../../test/support/database';
import { addContainers, addFiles, addProject } from '../../../../../test/support/hierarchy';
import { newId } from '@larmor/db';
import { sql } from 'kysely';
import {
  createCollection,
  findCollection,
  listCollectionMembers,
  listCollections,
  updateCollection,
} from '../collections';
import { findInstances, instancesOf } from './instance-lookups';
import { saveSeries } from '../write/instance-writes';
import { listContainers, listFiles } from './listings';
import { findContainer } from './container-lookups';
import { searchDicom } from '../search/dicom-search';

const site = useTestDatabase();
let projects, sessions;
beforeAll(async () => {
  [projects, sessions] = [[], []];
  for (const n of [1, 2, 3]) {
    projects.push(await addProject(site.db, 'lab', `p${n}`));
    sessions.push(await addContainers(site.db, projects.at(-1), `a${n}`, `v${n}`));
    await addFiles(site.db, sessions.at(-1), { name: `x${n}` }, { name: `y${n}` });
  }
});

async function inPagesOf(limit, list) {
  const pages = [await list({ limit })];
  while (pages.at(-1).next_cursor) pages.push(await list({ limit, cursor: pages.at(-1).next_cursor }));
  return pages.flatMap(({ items }) => items);
}

it("pages through a group across the projects that one may read, and no others'", async () => {
  const under = await findContainer(site.db, projects[0].groupId);
  const grants = [projects[0], projects[2]].map(({ id, groupId }) => ({ containerId: id, groupId }));
  const all = (list) =>
    inPagesOf(3, (query) => list(site.db, { siteAdmin: false, grants }, { under }, query));
  expect((await all(listFiles)).map(({ name }) => name)).toEqual(['x1', 'x3', 'y1', 'y3']);
  expect((await all(listContainers)).map(({ label }) => label)).toEqual(['a1', 'a3', 'p1', 'p3', 'v1', 'v3']);
});

it('shows a collection to its owner and to readers of its members, and counts only what each may read', async () => {
  const ownerId = newId();
  await sql`INSERT INTO account (id, name, "siteAdmin") VALUES (${ownerId}, 'ann', false)`.execute(site.db);
  const create = (label, members) => createCollection(site.db, { ownerId, label }, members);
  const ids = [
    await create('none', []),
    await create('all', sessions),
    await create('last', sessions.slice(2)),
  ];
  const reader = (readable, more) => ({
    siteAdmin: false,
    ownerId: null,
    projectIds: readable.map(({ id }) => id),
    ...more,
  });
  const seenBy = async (someone) =>
    (await inPagesOf(1, (query) => listCollections(site.db, someone, query))).map(
      ({ label, members }) => `${label} ${members}`,
    );

  expect(await seenBy(reader([], { ownerId }))).toEqual(['none 0', 'all 0', 'last 0']);
  expect(await seenBy(reader(projects, { siteAdmin: true }))).toEqual(['none 0', 'all 3', 'last 1']);
  const outsider = reader(projects.slice(0, 2));
  expect(await seenBy(outsider)).toEqual(['all 2']);
  expect(await findCollection(site.db, outsider, ids[2])).toBeUndefined();
  const members = await inPagesOf(1, (query) => listCollectionMembers(site.db, outsider, ids[1], query));
  expect(members.map(({ id }) => id)).toEqual([sessions[0].id, sessions[1].id].sort());

  await updateCollection(site.db, ids[2], { add: sessions, remove: [sessions[0].id] });
  expect(await findCollection(site.db, outsider, ids[2])).toMatchObject({ label: 'last', members: 1 });
  await expect(updateCollection(site.db, ids[2], { label: 'all', add: [], remove: [] })).rejects.toThrow(
    'already has',
  );
  await expect(create('other', projects)).rejects.toThrow('"p1" is a project');
});

it('gives DICOMweb the instances of a zip by number, then as they lie in it', async () => {
  const project = await addProject(site.db);
  const [file] = await addFiles(site.db, project, { name: 'series.zip' });
  const instances = [null, 10, 2, 2, 1].map((number, offset) => ({
    ...{ sopKey: newId(), contentHash: newId(), name: `${offset}`, number, offset, size: 1, crc: 0 },
    ...{ seriesUid: '1.2', uid: `1.2.${9 - offset}`, sopClass: null },
  }));
  const attributes = [{ StudyInstanceUID: '1', SeriesInstanceUID: '1.2' }];
  await saveSeries(site.db, [{ file, before: [], instances, attributes }]);
  const scope = { id: project.id };
  for (const found of [
    await findInstances(site.db, scope),
    await searchDicom(site.db, 'instance', scope, { keys: [], limit: 9, offset: 0 }),
  ])
    expect(found.map(({ offset }) => offset)).toEqual([4, 2, 3, 1, 0]);
});

it('gives back each UID and class as it was saved, valid or not, and finds an instance by it', async () => {
  const project = await addProject(site.db);
  const [file] = await addFiles(site.db, project, { name: 'series.zip' });
  const uids = [
    '1.2',
    '1.2.',
    '1.20',
    '01.2',
    '.',
    '1a2',
    '1.2b',
    'ff',
    '1.2 ',
    '\\x31',
    '１.２',
    '9'.repeat(70),
  ];
  const classes = [
    '1.2.840.10008.5.1.4.1.1.4',
    '1.2.840.10008.5.1.4.1.1',
    '1.2.840.10008.5.1.4.1.12',
    '.4',
    null,
  ];
  const instances = uids.map((uid, offset) => ({
    ...{ sopKey: newId(), contentHash: newId(), number: 1, offset, size: 1, crc: 2 ** 32 - 1 },
    ...{
      name: offset % 2 ? `${uid}.dcm` : 'other.dcm',
      seriesUid: '1.2',
      uid,
      sopClass: classes[offset % 5],
    },
  }));
  const attributes = [{ StudyInstanceUID: '1', SeriesInstanceUID: '1.2' }];
  await saveSeries(site.db, [{ file, before: [], instances, attributes }]);
  expect((await instancesOf(site.db, [file.id])).get(file.id)).toEqual(instances);
  for (const { uid, offset } of instances)
    expect(await findInstances(site.db, { id: project.id, instance: uid })).toMatchObject([{ offset }]);
});
