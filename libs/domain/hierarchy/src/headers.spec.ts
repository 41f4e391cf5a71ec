import { Database, insertRows, migrate, newId } from '@larmor/db';
import { sql } from 'kysely';
import { Readable } from 'node:stream';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { useTestDatabase } from '../../../../test/support/database';
import { addContainers, addFiles, addProject, CONTENT } from '../../../../test/support/hierarchy';
import { deleteUnusedHeaders, findFilesByHeader } from './headers';
import { toFile } from './hierarchy.mappers';
import { findFile, findFiles } from './read/file-lookups';
import { eraseDeleted, eraseSubjects } from './retention/erase';
import { selectRevisions } from './snapshots/revision-lookups';
import { diffSnapshots } from './snapshots/snapshot-diff';
import { SnapshotReader, takeSnapshot } from './snapshots/snapshots';
import { editFile } from './write/edits';
import { addFileVersion, deleteFile, updateFile } from './write/file-writes';

const site = useTestDatabase();
const HEADER = { EchoTime: 2.5, ImageType: ['ORIGINAL', 'M'], Sequence: [{ Name: 'a "b"' }] };
const infoWith = (dicom) => ({ header: { dicom } });
const series = (dicom, varying) => ({ name: 't1.zip', seriesKey: 't1', info: infoWith(dicom), varying });

const patch = (file, change) => editFile(site.db, file, (edit, row) => updateFile(edit, row, change));
const grow = (file, description) =>
  editFile(site.db, file, (edit, row) => addFileVersion(edit, row, description, CONTENT));
const recordsOf = ({ id }) => site.db.selectFrom('header').selectAll().where('fileId', '=', id).execute();

async function addSeries(dicom = HEADER, varying) {
  const subject = await addContainers(site.db, await addProject(site.db), 's');
  return { subject, file: (await addFiles(site.db, subject, series(dicom, varying)))[0] };
}

it('stores a header once, however many revisions and versions have it', async () => {
  const { file } = await addSeries();
  await patch(file, { add_tags: ['good'], info: { reviewed: true } });
  await grow(file, series(HEADER));
  const [record, ...others] = await recordsOf(file);
  expect([record.dicom, others]).toEqual([HEADER, []]);
  const { rows } = await sql`
    SELECT "headerId", info->'header' AS held FROM file WHERE id = ${file.id}
    UNION ALL SELECT "headerId", data #> '{info,header}' FROM revision WHERE "nodeId" = ${file.id}
    UNION ALL SELECT "headerId", '{}' FROM file_version WHERE "fileId" = ${file.id}`.execute(site.db);
  expect(rows).toEqual(Array(6).fill({ headerId: record.id, held: {} }));
});

it.each([
  [
    { header: { dicom: { EchoTime: 5, Sequence: null } } },
    infoWith({ EchoTime: 5, ImageType: HEADER.ImageType }),
  ],
  [{ header: { nifti: 1 } }, { header: { dicom: HEADER, nifti: 1 } }],
  [{ header: { dicom: { EchoTime: null, ImageType: null, Sequence: null } } }, infoWith({})],
  [{ header: { dicom: null } }, { header: {} }],
  [{ header: { dicom: ['text'] } }, infoWith(['text'])],
  [{ header: [1] }, { header: [1] }],
  [{ header: null }, {}],
])('reads as patched with %j, while an earlier snapshot reads as it did', async (change, info) => {
  const { file } = await addSeries();
  const before = await takeSnapshot(site.db, file.projectId);
  const patched = await patch(file, { info: change });
  const after = await takeSnapshot(site.db, file.projectId);
  expect((await findFile(site.db, file.id)).info).toEqual(info);
  for (const [snapshot, entry] of [
    [before, { ...toFile(file), info: infoWith(HEADER) }],
    [after, { ...toFile(patched), info }],
  ]) {
    const reader = new SnapshotReader(site.db, snapshot);
    expect(await Readable.from(reader.files()).toArray()).toEqual([[entry]]);
    expect(JSON.parse((await Readable.from(reader.texts()).toArray()).at(-1).nodes[0].data)).toEqual(entry);
  }
  expect((await diffSnapshots(site.db, before, after, { limit: 9 })).items).toMatchObject([
    { fields: ['info'] },
  ]);
});

it('gathers the values that vary as a series grows, and forgets them when other content replaces it', async () => {
  const { file } = await addSeries(HEADER, { EchoTime: [2.5], ImageType: [HEADER.ImageType] });
  const varying = async () => (await findFile(site.db, file.id)).varying;
  expect(await varying()).toEqual({});
  await grow(file, series(HEADER, { EchoTime: [5], FlipAngle: [9] }));
  await patch(file, { info: infoWith({ Note: 'x' }) });
  await grow(file, series({ EchoTime: 1 }, { EchoTime: [1, 5] }));
  expect(await varying()).toEqual({ EchoTime: [2.5, 5, 1], FlipAngle: [9], ImageType: [HEADER.ImageType] });
  expect((await findFile(site.db, file.id)).info).toEqual(infoWith({ EchoTime: 1 }));
  await grow(file, { info: infoWith(HEADER) });
  expect(await varying()).toEqual({});
});

it('finds live files of the given projects by the values that their headers have now', async () => {
  const { file, subject } = await addSeries(HEADER, { EchoTime: [2.5, 5] });
  await addSeries();
  const [edited, deleted] = await addFiles(
    site.db,
    subject,
    ...['a', 'b'].map((name) => ({ name, info: infoWith(HEADER) })),
  );
  await patch(edited, { info: infoWith({ EchoTime: 7 }) });
  await editFile(site.db, deleted, deleteFile);
  const find = async (values) =>
    (await findFilesByHeader(site.db, [file.projectId], values)).map(({ name }) => name);
  expect(await find({ EchoTime: 2.5 })).toEqual(['t1.zip']);
  expect(await find({ EchoTime: 5, ImageType: ['M'] })).toEqual(['t1.zip']);
  expect(await find({ Sequence: HEADER.Sequence })).toEqual(['t1.zip', 'a']);
  expect(await find({ EchoTime: 7, ImageType: ['P'] })).toEqual([]);
});

it('finds a few among many files by the index, with no scan', async () => {
  const project = await addProject(site.db);
  await addFiles(
    site.db,
    project,
    ...Array.from({ length: 3000 }, (_, n) => ({
      name: `${n}`,
      info: infoWith({ ...HEADER, PatientID: `P${n}` }),
    })),
  );
  await sql`VACUUM ANALYZE header, file`.execute(site.db);
  let asked;
  const watched = site.db.withPlugin({
    transformQuery: ({ node }) => (asked = node),
    transformResult: async ({ result }) => result,
  });
  expect(await findFilesByHeader(watched, [project.id], { PatientID: 'P7', EchoTime: 2.5 })).toMatchObject([
    { name: '7' },
  ]);
  const query = site.db.getExecutor().compileQuery(asked, { queryId: '' });
  const plan = JSON.stringify((await site.db.executeQuery({ ...query, sql: `EXPLAIN ${query.sql}` })).rows);
  expect(plan).toContain('Index Scan on header_values');
  expect(plan).not.toContain('Seq Scan');
});

describe('a record', () => {
  it('goes with a purge of its subject, and leaves the same header in another project', async () => {
    const [{ file, subject }, other] = [await addSeries(), await addSeries()];
    await patch(file, { info: infoWith({ EchoTime: 5 }) });
    expect(await recordsOf(file)).toHaveLength(2);
    await site.db.inTransaction((tx) => eraseSubjects(tx, [file.projectId], [subject]));
    expect(await recordsOf(file)).toEqual([]);
    expect((await findFile(site.db, other.file.id)).info).toEqual(infoWith(HEADER));
  });

  it.each([
    [false, 0],
    [true, 1],
  ])('of a deleted file outlasts a purge only in a snapshot (%s)', async (isInSnapshot, left) => {
    const { file } = await addSeries();
    if (isInSnapshot) await takeSnapshot(site.db, file.projectId);
    await editFile(site.db, file, deleteFile);
    await site.db.inTransaction((tx) => eraseDeleted(tx, [file.projectId], []));
    expect(await recordsOf(file)).toHaveLength(left);
  });

  it('stays until neither a version nor a revision points to it', async () => {
    const { file } = await addSeries({ EchoTime: 1 });
    for (const EchoTime of [2, 3]) await grow(file, series({ EchoTime }));
    const leftAfter = async (deletion) => {
      await deletion.execute(site.db);
      await deleteUnusedHeaders(site.db, [file.id]);
      return (await recordsOf(file)).map(({ dicom }) => dicom.EchoTime).sort();
    };
    expect(await leftAfter(sql`DELETE FROM revision WHERE "nodeId" = ${file.id} AND number = 1`)).toEqual([
      1, 2, 3,
    ]);
    expect(await leftAfter(sql`DELETE FROM file_version WHERE "fileId" = ${file.id}`)).toEqual([2, 3]);
    expect(await leftAfter(sql`DELETE FROM revision WHERE "nodeId" = ${file.id}`)).toEqual([3]);
  });
});

it('migrates whatever an earlier release held in `info`, so that it reads the same', async () => {
  await sql`CREATE DATABASE earlier`.execute(site.db);
  const url = site.url.replace('/postgres?', '/earlier?');
  const migrations = readdirSync(join(__dirname, '../../../platform/db/migrations')).map((name) =>
    name.replace('.sql', ''),
  );
  await migrate(
    url,
    migrations.filter((name) => name < '20261224100000_headers'),
  );
  const db = new Database({ url, poolSize: 1 });
  try {
    const scopeId = newId();
    const patched = infoWith({ EchoTime: 5 });
    const infos = [
      patched,
      { header: { dicom: {}, x: 1 } },
      infoWith('text'),
      { header: [1] },
      { header: 1 },
      {},
    ];
    const group = {
      id: scopeId,
      groupId: scopeId,
      level: 'group',
      label: 'g',
      fields: {},
      info: patched,
      revision: 1,
    };
    const place = {
      projectId: scopeId,
      parentId: scopeId,
      mimetype: '',
      classification: {},
      version: 2,
      revision: 4,
    };
    const files = infos.map((info, n) => ({ ...CONTENT, ...place, id: newId(), name: `${n}`, info }));
    const history = [
      [1, infoWith(HEADER)],
      [1, patched],
      [2, infoWith({ EchoTime: 9 })],
      [2, patched],
    ];
    const revisions = [
      ...history.map(([version, info], n) => ({
        nodeId: files[0].id,
        number: n + 1,
        data: { version, info },
      })),
      ...files.slice(1).map(({ id, info }) => ({ nodeId: id, number: 1, data: { version: 2, info } })),
    ].map((revision) => ({ ...revision, scopeId, kind: 'file', name: '', validFrom: 1 }));
    await insertRows(db, 'container', [group]);
    await insertRows(db, 'file', files);
    await insertRows(
      db,
      'file_version',
      [1, 2].map((version) => ({ ...CONTENT, fileId: files[0].id, version })),
    );
    await insertRows(db, 'revision', revisions);
    await migrate(url);

    const read = await findFiles(
      db,
      files.map(({ id }) => id),
    );
    expect(read.sort((a, b) => a.name - b.name).map(({ info }) => info)).toEqual(infos);
    const revised = await selectRevisions(db, 1).orderBy('nodeId').orderBy('number').execute();
    expect(revised.map(({ data }) => data)).toEqual(revisions.map(({ data }) => data));
    const { rows: arrivedWith } = await sql`
      SELECT dicom FROM file_version JOIN header ON header.id = "headerId" ORDER BY version`.execute(db);
    expect(arrivedWith).toEqual([{ dicom: HEADER }, { dicom: { EchoTime: 9 } }]);

    const tagged = await editFile(db, read[0], (edit, row) => updateFile(edit, row, { add_tags: ['new'] }));
    expect(tagged.headerId).toBe(read[0].headerId);
    expect((await sql`SELECT FROM search_entry WHERE tags = 'new'`.execute(db)).rows).toHaveLength(1);
  } finally {
    await db.close();
  }
});
