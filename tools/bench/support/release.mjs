// The earlier release that a case measures this build against.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { TOOLS } from './measure.mjs';

const COMMIT = 'a56f816';

/** From the built checkout that LARMOR_BENCH_RELEASE names, or else built from git's history, once. */
export function builtRelease() {
  const given = process.env.LARMOR_BENCH_RELEASE;
  const folder = given ? resolve(process.env.INIT_CWD ?? '.', given) : join(TOOLS, `larmor-${COMMIT}`);
  if (!given) build(folder);
  const program = join(folder, 'dist', 'larmor.js');
  if (!existsSync(program)) throw new Error(`${program} is missing. Run npm ci in ${folder}.`);
  return { name: COMMIT, program };
}

function build(folder) {
  const [stamp, archive] = [join(folder, '.built'), join(folder, 'source.tar')];
  if (existsSync(stamp)) return;
  console.log(`Building ${COMMIT} in ${folder}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, stdio: 'inherit' });
  run(join(TOOLS, '..'), 'git', 'archive', '--output', archive, COMMIT);
  run(folder, 'tar', '-xf', archive);
  rmSync(archive);
  run(folder, 'npm', 'ci');
  writeFileSync(stamp, '');
}
