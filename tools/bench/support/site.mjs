// A new embedded site for a benchmark, and the time and peak memory of commands run against it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { LARMOR, measure, peakMbOf } from './measure.mjs';

/** Calls `work(larmor, site)`. `larmor(...args)` runs a command with --json, and gives its result and measurements. */
export async function withSite(home, work, { flags = [], settings = {}, program = LARMOR } = {}) {
  const data = join(home, 'site');
  const env = {
    ...process.env,
    ...settings,
    LARMOR_URL: '',
    LARMOR_API_KEY: '',
    LARMOR_DATA: data,
    XDG_CONFIG_HOME: home,
  };
  // Node's own flags are passed on, so that `node --cpu-prof tools/bench/run.mjs` profiles the site.
  const server = spawn(process.execPath, [...process.execArgv, program, 'serve', '--port', '0', ...flags], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(server, 'exit');
  const ready = await Promise.race([once(server.stdout, 'data'), exited]);
  const url = /http:\/\/[\d.:]+/.exec(String(ready))?.[0];
  if (!url) throw new Error('The site did not start.');
  const site = { url, data, key: readFileSync(join(data, 'admin.key'), 'utf8').trim(), pid: server.pid };

  async function larmor(...args) {
    const command = [...process.execArgv, program, ...args, '--json'];
    const { seconds, stdout, peakMb: commandMb } = await measure(process.execPath, command, { env });
    const siteMb = peakMbOf(server.pid);
    return { result: JSON.parse(stdout), seconds, commandMb, siteMb, peakMb: Math.max(commandMb, siteMb) };
  }

  try {
    return await work(larmor, site);
  } finally {
    server.kill();
    await exited;
  }
}

export async function createProject(larmor, project, profile) {
  const { result } = await larmor('project', 'create', project);
  if (profile) await larmor('deid', 'set', project, profile);
  return result;
}

export function importFolder(larmor, project, folder) {
  return larmor('import', 'run', '--project', project, '--storage', folder, '--type', 'dicom');
}
