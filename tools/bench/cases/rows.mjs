// What Postgres holds for each instance of a finished import: how much all tables grew, with their indexes and TOAST.
// Nothing is vacuumed by hand, so the room that dead rows take is counted.
import assert from 'node:assert/strict';
import { untilIdle, withDatabase } from '../support/database.mjs';
import { createProject, importFolder, withSite } from '../support/site.mjs';

const PROJECT = 'fw://bench/rows';
const TABLES_SHOWN = 8;

async function tableSizes(site) {
  await untilIdle(site);
  const { rows } = await withDatabase(site, (db) =>
    db.query(`
      SELECT relname, pg_total_relation_size(oid)::float8 AS bytes FROM pg_class
      WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'm')`),
  );
  return new Map(rows.map(({ relname, bytes }) => [relname, bytes]));
}

export async function run({ source, scratch, report, scaled }) {
  const { folder, files } = await source.copies(scaled(10));
  await withSite(scratch, async (larmor, site) => {
    await createProject(larmor, PROJECT, 'basic');
    const before = await tableSizes(site);
    const { result } = await importFolder(larmor, PROJECT, folder);
    assert.equal(result.counts.done, files.length);
    const growth = [...(await tableSizes(site))]
      .map(([table, bytes]) => [table, (bytes - before.get(table)) / files.length])
      .sort(([, a], [, b]) => b - a);

    const unit = ' bytes';
    const total = growth.reduce((sum, [, bytes]) => sum + bytes, 0);
    report.figure(`Postgres, for each of ${files.length} instances`, total, { atMost: 500, unit });
    for (const [table, bytes] of growth.slice(0, TABLES_SHOWN)) report.figure(`  ${table}`, bytes, { unit });
  });
}
