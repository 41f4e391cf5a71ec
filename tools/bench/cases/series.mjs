// Many series of one image each, as radiographs are, imported by this build and by an earlier release.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { instance, writeSource } from '../support/generated-source.mjs';
import { flushDisk, LARMOR } from '../support/measure.mjs';
import { createProject, importFolder, withSite } from '../support/site.mjs';

const PROJECT = 'fw://bench/series';

function importWith(program, home, source, count) {
  async function work(larmor, { url, key }) {
    const { id } = await createProject(larmor, PROJECT);
    flushDisk();
    const measured = await importFolder(larmor, PROJECT, source);
    const overview = await fetch(`${url}/api/v1/projects/${id}/overview`, {
      headers: { authorization: `Bearer ${key}` },
    });
    assert.deepEqual([measured.result.counts.done, (await overview.json()).files], [count, count]);
    return measured;
  }
  return withSite(home, work, { program });
}

export async function run({ scratch, report, scaled, release }) {
  const count = scaled(10_000);
  const source = writeSource(scratch, count, 1, instance);
  const larmor = await importWith(LARMOR, join(scratch, 'larmor'), source, count);
  report.measurement(`Larmor, ${count} series of one image`, larmor);
  const earlier = await importWith(release.program, join(scratch, 'release'), source, count);
  report.measurement(`Release ${release.name}`, earlier);
  report.figure(`Speed against ${release.name}`, earlier.seconds / larmor.seconds, { atLeast: 5 });
  report.memory('any process', larmor.peakMb);
}
