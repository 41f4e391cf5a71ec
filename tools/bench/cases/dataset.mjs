// A render of 100,000 files with real headers, beside DuckDB converting the same JSON and a render of a tenth.
// fw-dataset is no peer here: its builder needs a Flywheel site, and in 0.1.3 and 0.2.0 it makes no table of headers.
import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withDatabase } from '../support/database.mjs';
import { fillProject, importTemplate, LARGE } from '../support/large-project.mjs';
import { flushDisk, measure, peakMbOf } from '../support/measure.mjs';
import { withSite } from '../support/site.mjs';

const FILES = 100_000;

export async function run({ source, scratch, report }) {
  const tenth = await render(await fillSite(source, join(scratch, 'tenth'), FILES / 10), FILES / 10);
  report.measurement(`dataset render, ${FILES / 10} files`, tenth);
  const home = await fillSite(source, join(scratch, 'whole'), FILES);
  const whole = await render(home, FILES);
  report.measurement(`dataset render, ${FILES} files, ${whole.columns} header columns`, whole);
  const peer = await convertWithDuckDb(home, FILES);
  report.measurement('DuckDB alone, from their JSON to one table', peer);

  report.figure("Time against DuckDB's", whole.seconds / peer.seconds, { atMost: 3 });
  report.figure('Time for ten times the files', whole.seconds / tenth.seconds, { atMost: 12 });
  report.memory('a render', whole.peakMb, 1000);
}

/** Also leaves the files' JSON in `home`, for the peer. */
export async function fillSite(source, home, files) {
  mkdirSync(home);
  await withSite(home, async (larmor, site) => {
    const { project } = await importTemplate(larmor, source, home);
    await fillProject(site, project, files, [['revisions'], ['headers']]);
    await withDatabase(site, async (db) => {
      await db.query(`BEGIN; DECLARE files CURSOR FOR
        SELECT jsonb_set(data, '{info,header,dicom}', dicom)::text || chr(10) AS line
        FROM revision JOIN header ON "fileId" = "nodeId" AND id = "headerId" WHERE "scopeId" = '${project.id}' AND kind = 'file'`);
      for (let rows; (rows = (await db.query('FETCH 500 FROM files')).rows).length > 0;)
        appendFileSync(join(home, 'files.jsonl'), rows.map(({ line }) => line).join(''));
    });
  });
  flushDisk();
  return home;
}

/** On a site started afresh, so that the memory is the render's own. */
export function render(home, files) {
  return withSite(home, async (larmor, site) => {
    let childMb = 0;
    const watch = setInterval(() => (childMb = Math.max(childMb, largestChildMb(site.pid))), 50);
    const rendering = larmor('dataset', 'render', LARGE, '--parse-custom-info', '--force-new');
    const { seconds, peakMb } = await rendering.finally(() => clearInterval(watch));

    const sql = `SELECT count(*) AS files, count(DISTINCT SOPInstanceUID) AS instances FROM subjects
      JOIN header_dicom ON header_dicom."parents.subject" = subjects.id AND PatientID = subjects.label`;
    assert.deepEqual((await larmor('dataset', 'query', LARGE, sql)).result, [{ files, instances: files }]);
    const { result: headers } = await larmor('dataset', 'tables', LARGE, 'header_dicom');
    return { seconds, peakMb: Math.max(peakMb, childMb), columns: headers.columns.length };
  });
}

/** The tables are made in a child of the site. */
function largestChildMb(pid) {
  try {
    return Math.max(...readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g).map(peakMbOf));
  } catch {
    // It has just ended.
    return 0;
  }
}

export async function convertWithDuckDb(home, files) {
  const script = fileURLToPath(new URL('../support/duckdb-alone.mjs', import.meta.url));
  const converted = await measure(process.execPath, [
    script,
    join(home, 'files.jsonl'),
    join(home, 'files.parquet'),
  ]);
  assert.equal(Number(converted.stdout), files);
  return converted;
}
