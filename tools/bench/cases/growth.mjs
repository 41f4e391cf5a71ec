// Time must grow in step with the data, and memory hardly at all. The files are generated, and of 2 KB.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { instance, writeSource } from '../support/generated-source.mjs';
import { deidRun, flushDisk } from '../support/measure.mjs';
import { createProject, withSite } from '../support/site.mjs';

const PROJECT = 'fw://bench/growth';

async function imported(larmor, source, count, ...flags) {
  const measured = await larmor('import', 'run', '--project', PROJECT, '--storage', source, ...flags);
  assert.equal(measured.result.counts.done, count);
  return measured;
}

async function instances(home, count) {
  const source = writeSource(home, count, 100, instance);
  const deid = await deidRun(source, join(home, 'out'), 'basic', home);
  assert.match(deid.stdout, new RegExp(`${count.toLocaleString('en')} done`));
  flushDisk();
  return withSite(home, async (larmor) => {
    await createProject(larmor, PROJECT, 'basic');
    return { 'deid run': deid, import: await imported(larmor, source, count, '--type', 'dicom') };
  });
}

function looseFiles(home, count) {
  const source = writeSource(home, count, 100, (...numbers) => `${numbers}`.padEnd(2000));
  return withSite(home, async (larmor) => {
    async function exported(copied) {
      const measured = await larmor('export', 'run', '--project', PROJECT, '--storage', join(home, 'out'));
      assert.deepEqual([measured.result.counts.done, measured.result.counts.total], [copied, count]);
      return measured;
    }
    await createProject(larmor, PROJECT);
    return {
      import: await imported(larmor, source, count),
      snapshot: await larmor('snapshot', 'create', PROJECT),
      export: await exported(count),
      'the same export again': await exported(0),
    };
  });
}

function acquisitions(home, count) {
  const source = writeSource(home, count, 1, instance);
  return withSite(home, async (larmor) => {
    await createProject(larmor, PROJECT);
    const imports = await imported(larmor, source, count, '--type', 'dicom');
    const preview = await larmor('batch', 'run', 'dicom-qc', PROJECT, '--dry-run', '--skip-done');
    assert.equal(preview.result.matched.length, count);
    return { import: imports, 'batch preview': preview };
  });
}

export async function run({ scratch, report }) {
  for (const [things, count, work] of [
    ['instances', 200_000, instances],
    ['loose files', 100_000, looseFiles],
    ['acquisitions', 10_000, acquisitions],
  ]) {
    const sizes = [];
    for (const size of [count / 10, count]) {
      const home = join(scratch, String(size));
      sizes.push(await work(home, size));
      rmSync(home, { recursive: true });
    }
    const [tenth, whole] = sizes;
    for (const [step, measured] of Object.entries(whole)) {
      report.measurement(`${count} ${things}: ${step}`, measured);
      report.figure('Time against a tenth as many', measured.seconds / tenth[step].seconds, { atMost: 12 });
      report.memory('any process', measured.peakMb);
    }
  }
}
