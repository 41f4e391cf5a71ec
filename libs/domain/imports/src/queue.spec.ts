import { importOptionsSchema } from '@larmor/contracts';
import { Database, insertRows, migrate } from '@larmor/db';
import { createContainer, createGroup, HierarchyChange } from '@larmor/hierarchy';
import { countOutcomes, countWarnings, getRun, lockRun, shareRun, startRun } from '@larmor/runs';
import fc from 'fast-check';
import { sql } from 'kysely';
import { randomUUID } from 'node:crypto';
import { withClient } from '../../../platform/db/src/connection';
import { useTestDatabase } from '../../../../test/support/database';
import { waitFor } from '../../../../test/support/wait';
import { holdingImports, resolveHeld } from './held';
import { abandonImport, openImport } from './import-state';
import { listImportItems } from './list-items';
import { recordScan } from './record-scan';
import {
  lockRawParts,
  pendingUnitBatches,
  rawPartsOf,
  recordFiled,
  recordStaged,
  stagedFilesOf,
} from './staging';
import { unstoredItems } from './unstored';
import { addListing } from './uploads';

const site = useTestDatabase();
const STATUSES = ['pending', 'done', 'skipped', 'held', 'failed'];
const options = importOptionsSchema.parse({});

function newRun() {
  return site.db.inTransaction(async (tx) => {
    const ownerId = randomUUID();
    await insertRows(tx, 'account', [{ id: ownerId, name: ownerId, siteAdmin: true }]);
    const group = await createGroup(tx, randomUUID());
    const project = await createContainer(await HierarchyChange.begin(tx, group.id), group, { label: 'p' });
    return openImport(tx, { projectId: project.id, ownerId, label: 'run', options });
  });
}

function scan(run, files) {
  return site.db.inTransaction(async (tx) => {
    await addListing(tx, run.id, []);
    const uploads = await tx.selectFrom('upload').selectAll().where('runId', '=', run.id).execute();
    const items = files.map((file) => ({
      modifiedAt: new Date(0),
      offset: 0,
      size: 1,
      status: 'pending',
      ...file,
    }));
    await recordScan(
      tx,
      run,
      uploads.find(({ scannedAt }) => !scannedAt),
      { items, matchedFilters: [], unpacked: [] },
    );
  });
}

const pendingIn = (rows) => rows.flatMap(({ items }) => items).filter(({ status }) => status === 'pending');

function stagedAsOne(parts, verdictOn = () => ({ status: 'pending' })) {
  const id = randomUUID();
  const updates = pendingIn(parts).map((item) => ({ id: item.id, ...verdictOn(item) }));
  const going = updates.filter(({ status }) => status === 'pending');
  for (const update of going) update.stagedFileId = id;
  return {
    updates,
    files: going.length > 0 ? [{ id, blob: { key: id, size: 1, sha256: '' }, placement: {} }] : [],
  };
}

async function listInPages(db, run, limit, status) {
  const all = [];
  for (
    let page;
    (page = await listImportItems(db, run, { after: all.at(-1)?.id, limit, status })).length > 0;
  )
    all.push(...page);
  return all;
}

async function record(tx, run, parts, staged) {
  if (!(await lockRawParts(tx, run, parts))) return false;
  await recordStaged(tx, run, parts, staged);
  return true;
}

it('lists and counts each file once, in order, wherever in the queue or the report it is', async () => {
  const file = fc.record({
    unit: fc.nat(3),
    size: fc.nat(1000),
    scanned: fc.constantFrom('pending', 'pending', 'pending', 'skipped'),
    staged: fc.constantFrom('pending', 'pending', 'pending', 'held', 'failed'),
    filed: fc.constantFrom('done', 'done', 'held', 'skipped'),
  });
  const step = fc.tuple(fc.constantFrom('stage', 'stage', 'file', 'file', 'accept', 'reject'), fc.nat(3));
  const uploads = fc.array(fc.array(file, { maxLength: 8, size: 'max' }), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(
    uploads,
    fc.array(step, { maxLength: 10, size: 'max' }),
    fc.integer({ min: 1, max: 6 }),
    async (batches, steps, limit) => {
      const { db } = site;
      let run = await newRun();
      const unitIds = [0, 1, 2, 3].map(() => randomUUID());
      const model = new Map();
      for (const batch of batches) {
        // So that the ids of one upload lie in two rows of the report.
        await sql`SELECT setval('import_item_id_seq', (nextval('import_item_id_seq') / 1024 + 2) * 1024 - 4)`.execute(
          db,
        );
        const files = batch.map((each, index) => ({
          ...each,
          path: `file ${model.size + index}`,
          status: each.scanned,
        }));
        for (const each of files) model.set(each.path, each);
        await scan(
          run,
          files.map(({ path, size, status, unit }) => ({ path, size, status, unitId: unitIds[unit] })),
        );
      }
      run = await startRun(db, run.id);
      const verdictAt =
        (stage) =>
        ({ path }) => {
          const status = (model.get(path).status = model.get(path)[stage]);
          return { status, code: status === 'held' ? 'doubt' : undefined, warnings: ['noted'] };
        };
      const warned = new Set();
      for (const [action, unit] of steps) {
        if (action === 'stage') {
          const parts = await rawPartsOf(db, [unitIds[unit]]);
          for (const { path } of pendingIn(parts)) warned.add(path);
          expect(
            await db.inTransaction((tx) => record(tx, run, parts, stagedAsOne(parts, verdictAt('staged')))),
          ).toBe(true);
        } else if (action === 'file') {
          const files = await stagedFilesOf(db, [unitIds[unit]]);
          const updates = pendingIn(files).map((item) => ({ id: item.id, ...verdictAt('filed')(item) }));
          await db.inTransaction((tx) =>
            recordFiled(
              tx,
              run,
              files.map((staged) => ({ staged })),
              updates,
            ),
          );
        } else {
          const held = (await listInPages(db, run, 100, 'held')).slice(unit);
          const decision = { action, item_ids: held.map(({ id }) => id) };
          expect(await db.inTransaction((tx) => resolveHeld(tx, run.id, decision, () => {}))).toEqual({
            resolved: held.length,
            undecided: 0,
          });
          for (const { path } of held) model.get(path).status = action === 'accept' ? 'pending' : 'skipped';
        }
      }

      const counts = await countOutcomes(db, [run.id]);
      for (const status of [undefined, ...STATUSES]) {
        const expected = [...model.values()].filter((each) => !status || each.status === status);
        expect(await listInPages(db, run, limit, status)).toMatchObject(
          expected.map(({ path, size, status }) => ({ path, size, status })),
        );
        const counted = counts.filter((each) => !status || each.status === status);
        expect(counted.reduce((sum, { count }) => sum + count, 0)).toBe(expected.length);
        expect(counted.reduce((sum, { bytes }) => sum + bytes, 0)).toBe(
          expected.reduce((sum, { size }) => sum + size, 0),
        );
      }
      expect(await countWarnings(db, run.id, 9)).toEqual(
        warned.size > 0 ? [{ message: 'noted', count: warned.size }] : [],
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

it('sends small series on together, and a large one first and alone', async () => {
  const run = await newRun();
  const large = randomUUID();
  const small = Array.from({ length: 150 }, () => ({ path: 'small', unitId: randomUUID() }));
  await scan(run, [...small, ...Array(300).fill({ path: 'large', unitId: large })]);
  const batches = await pendingUnitBatches(site.db, run.id);
  expect(batches.map(({ length }) => length)).toEqual([1, 100, 50]);
  expect(batches.flat()).toEqual([large, ...small.map(({ unitId }) => unitId)]);
});

it('keeps one of two deliveries that staged a series, and none once the run is cancelled', async () => {
  const run = await newRun();
  const unitIds = [randomUUID(), randomUUID()];
  await scan(
    run,
    unitIds.map((unitId) => ({ path: 'a', unitId })),
  );
  const [twice, late] = await Promise.all(unitIds.map((id) => rawPartsOf(site.db, [id])));
  const recordAll = (parts) => site.db.inTransaction((tx) => record(tx, run, parts, stagedAsOne(parts)));
  expect((await Promise.all([recordAll(twice), recordAll(twice)])).sort()).toEqual([false, true]);
  await site.db.inTransaction(async (tx) => abandonImport(tx, await lockRun(tx, run.id), 'cancelled'));
  expect(await recordAll(late)).toBe(false);
  expect(await countOutcomes(site.db, [run.id])).toMatchObject([{ code: 'cancelled', count: 2 }]);
});

it('lets workers share a run, and makes a change of its state wait for them', async () => {
  const { db } = site;
  const { id } = await startRun(db, (await newRun()).id);
  let cancelling;
  await db.inTransaction(async (tx) => {
    await shareRun(tx, id);
    await db.inTransaction((other) => shareRun(other, id));
    cancelling = db.inTransaction(async (other) =>
      abandonImport(other, await lockRun(other, id), 'cancelled'),
    );
    const waiting = sql`SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted`;
    await waitFor('the cancel to wait', async () => (await waiting.execute(db)).rows.length);
    expect((await getRun(tx, id)).status).toBe('running');
  });
  await cancelling;
  expect((await getRun(db, id)).status).toBe('cancelled');
});

it('takes over an import that release 0.1.0 left half done', async () => {
  await sql`CREATE DATABASE earlier`.execute(site.db);
  const url = site.url.replace(/\/\w+(?=\?|$)/, '/earlier');
  const { rows } =
    await sql`SELECT name FROM migration WHERE name NOT LIKE '2%' OR name < '20261222'`.execute(site.db);
  await migrate(
    url,
    rows.map(({ name }) => name),
  );
  const [one, unit, staged, spent] = [1, 2, 3, 4].map(() => randomUUID());
  await withClient(url, (client) =>
    client.query(`
      INSERT INTO account (id, name, "siteAdmin") VALUES ('${one}', 'admin', true);
      INSERT INTO container (id, level, "groupId", label, fields, info, revision) VALUES ('${one}', 'group', '${one}', 'g', '{}', '{}', 1);
      INSERT INTO run (id, kind, "projectId", "ownerId", label, status, options, via) VALUES ('${one}', 'import', '${one}', '${one}', '', 'running', '{}', 'dimse');
      INSERT INTO upload (id, "runId", "blobKey", size, hash, "scannedAt") VALUES ('${one}', '${one}', 'raw', 9, '', now());
      INSERT INTO staged_file VALUES ('${staged}', '${one}', 'zip', 9, '', NULL, '{}'), ('${spent}', '${one}', 'spent', 9, '', NULL, '{}');
      INSERT INTO import_item ("runId", "uploadId", "unitId", "modifiedAt", size, source, path, "offset", status, code, accepted, "stagedFileId", member)
      SELECT '${one}', '${one}', '${unit}', '2024-03-01 09:00:00.123Z', 5, '{"subject": "key"}', path, at, status::item_status, code, accepted::text[], file::uuid, member::jsonb
      FROM (VALUES
        ('raw', 0, 'pending', NULL, '{burned-in}', NULL, NULL),
        ('held raw', 5, 'held', 'burned-in', '{}', NULL, NULL),
        ('staged', 10, 'pending', NULL, '{}', '${staged}', '{"offset": 40}'),
        ('held staged', 15, 'held', 'name-conflict', '{}', '${staged}', '{"offset": 80}'),
        ('copy', 20, 'skipped', 'duplicate', '{}', '${staged}', '{"offset": 120}'),
        ('stored', 25, 'done', NULL, '{}', '${spent}', NULL),
        ('broken', 30, 'failed', 'unreadable-dicom', '{}', NULL, NULL)) item (path, at, status, code, accepted, file, member)`),
  );
  await migrate(url);

  const db = new Database({ url, poolSize: 2 });
  try {
    const run = await getRun(db, one);
    const items = await listInPages(db, run, 2);
    expect(items.map(({ id, path, status }) => `${id} ${path} ${status}`)).toEqual([
      ...['1 raw pending', '2 held raw held', '3 staged pending', '4 held staged held'],
      ...['5 copy skipped', '6 stored done', '7 broken failed'],
    ]);
    for (const item of items)
      expect(item).toMatchObject({
        size: 5,
        subject: 'key',
        modified: Date.parse('2024-03-01T09:00:00.123Z'),
      });
    expect(await rawPartsOf(db, [unit])).toMatchObject([
      { blobKey: 'raw', items: [{ offset: 0, accepted: ['burned-in'] }, { offset: 5 }] },
    ]);
    expect(await stagedFilesOf(db, [unit])).toMatchObject([
      { id: staged, itemCount: 3, items: [{ member: { offset: 40 } }, { code: 'name-conflict' }] },
    ]);
    expect(await holdingImports(db)).toMatchObject([{ held: 2, holdsRaw: true }]);
    expect(await unstoredItems(db, one)).toMatchObject([{ path: 'broken', blobKey: 'raw', offset: 30 }]);
    await db.inTransaction(async (tx) => abandonImport(tx, await lockRun(tx, one), 'cancelled'));
    expect((await countOutcomes(db, [one])).map(({ code, count }) => `${count} ${code}`)).toEqual([
      '1 null',
      '4 cancelled',
      '1 duplicate',
      '1 unreadable-dicom',
    ]);
  } finally {
    await db.close();
  }
});
