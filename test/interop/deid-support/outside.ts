// The shared data and the outside tools that the de-identification interop tests use.
import { execFile } from 'node:child_process';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { runLarmor } from '../../support/cli';
import { fileOf, filesIn } from '../../support/files';
import { DATA, PYTHON } from '../../support/outside';
import { scratchFolder } from '../../support/scratch';

export { DATA };

export const execute = (command, args) => promisify(execFile)(command, args, { maxBuffer: 2 ** 28 });

/** Runs a script of this folder and returns the JSON that it prints. */
export async function python(script, ...args) {
  // Compiled once for the whole run, and outside the checkout.
  const cache = `-Xpycache_prefix=${join(process.env.LARMOR_TEST_SCRATCH, 'pycache')}`;
  const { stdout } = await execute(PYTHON, [cache, '-W', 'ignore', join(__dirname, script), ...args]);
  return JSON.parse(stdout);
}

export function profileFile(profile) {
  return typeof profile === 'string' ? profile : fileOf('profile.json', JSON.stringify(profile));
}

/** `deid run --keep-paths`, so that each output has the path of its source. */
export async function deidRun(source, profile, ...flags) {
  const output = scratchFolder();
  const args = [
    'deid',
    'run',
    source,
    output,
    '--profile',
    profileFile(profile),
    '--keep-paths',
    '--json',
    ...flags,
  ];
  const { code, stdout, stderr } = await runLarmor(args);
  if (code === 2) throw new Error(stderr);
  return { output, code, ...JSON.parse(stdout) };
}

/** For slow tools: the two files at each end of each scanner folder, or all with LARMOR_TEST_EXHAUSTIVE=1. */
export function scannerSample() {
  const paths = filesIn(join(DATA, 'scanners')).filter((path) => path.endsWith('.dcm'));
  const isNearEnd = (path, at) =>
    [at - 2, at + 2].some((other) => dirname(paths[other] ?? '') !== dirname(path));
  return process.env.LARMOR_TEST_EXHAUSTIVE ? paths : paths.filter(isNearEnd);
}
