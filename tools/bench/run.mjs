// Runs Larmor beside its peers on the same files, checks what each made, and prints ratios and peak memory.
// Usage: npm run bench -- DICOM_FOLDER [CASE...]    (Linux, after tools/bench/install-peers.sh; works in TMPDIR)
// LARMOR_BENCH_SCALE=0.05 tries the cases series, rows and arrivals at that share of their size.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { builtRelease } from './support/release.mjs';
import { Report } from './support/report.mjs';
import { Source } from './support/source.mjs';

const known = readdirSync(new URL('cases', import.meta.url)).map((name) => basename(name, '.mjs'));
const [given, ...chosen] = process.argv.slice(2);
// npm runs a script from the package's root, wherever it was typed.
const folder = given && resolve(process.env.INIT_CWD ?? '.', given);
if (!folder || !existsSync(folder) || chosen.some((name) => !known.includes(name))) {
  console.error(`Usage: npm run bench -- DICOM_FOLDER [CASE...]\nThe cases are ${known.join(', ')}.`);
  process.exit(2);
}

const cases = chosen.length > 0 ? chosen : known;
const scale = Number(process.env.LARMOR_BENCH_SCALE ?? 1);
const scaled = (count) => Math.max(1, Math.round(count * scale));
// Building it needs the network, which the cases do not have.
const release = cases.includes('series') ? builtRelease() : undefined;

// Orthanc listens on every interface, so all of this runs in a network namespace that has only loopback.
if (!process.env.LARMOR_BENCH_ISOLATED) {
  const isolated = ['--dev-bind', '/', '/', '--unshare-net', '--setenv', 'LARMOR_BENCH_ISOLATED', '1'];
  const rights = process.getuid() === 0 ? ['--cap-add', 'ALL'] : [];
  const node = [process.execPath, ...process.execArgv, ...process.argv.slice(1)];
  const { status, error } = spawnSync('bwrap', [...isolated, ...rights, ...node], { stdio: 'inherit' });
  if (error) console.error('bubblewrap is missing. Run tools/bench/install-peers.sh first.');
  process.exit(status ?? 1);
}

const work = mkdtempSync(join(tmpdir(), 'larmor-bench-'));
const report = new Report();
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores of ${cpus()[0].model}`);
try {
  const source = new Source(folder, join(work, 'source'));
  for (const name of cases) {
    const scratch = join(work, name);
    mkdirSync(scratch, { recursive: true });
    console.log(`\n== ${name}`);
    const { run } = await import(`./cases/${name}.mjs`);
    await run({ source, scratch, report, scaled, release }).catch((error) => report.failure(name, error));
    rmSync(scratch, { recursive: true, force: true });
  }
} finally {
  rmSync(work, { recursive: true, force: true });
}
report.conclude();
