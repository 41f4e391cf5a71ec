// The command and a site under a memory cap, and what a refusal from each looks like.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runLarmor } from '../../support/cli';
import { EmbeddedServer } from '../../support/embedded-server';
import { fileOf, folderOf } from '../../support/files';
import { scratchFolder } from '../../support/scratch';
import { TestSite } from '../../support/site';

export const MB = 2 ** 20;
const COMMAND_CAP = { heapMb: 256, dataMb: 1024 };
const SITE_CAP = { heapMb: 512, dataMb: 2048 };
export const LARGE_CAP = { heapMb: 1024, dataMb: 2048 };

const heapOf = ({ heapMb }) => ({ NODE_OPTIONS: `--max-old-space-size=${heapMb}` });

/** The soft limit, which the kernel enforces all the same, so that DuckDB's process can be given its own. */
const dataCapOf = ({ dataMb }) => ['prlimit', `--data=${dataMb * MB}:`, '--core=0'];

export function larmor(args, { cap = COMMAND_CAP, env } = {}) {
  return runLarmor(args, { env: { ...env, ...heapOf(cap) }, under: dataCapOf(cap) });
}

/** After each test, it must still answer. `restart` gives it other settings. */
export function useCappedSite(settings) {
  const site = new TestSite(new EmbeddedServer());
  site.restart = async (env) => {
    if (site.server.process) await site.server.stop();
    await site.server.start({ ...env, ...heapOf(SITE_CAP) }, dataCapOf(SITE_CAP));
  };
  beforeAll(() => site.restart(settings));
  afterEach(async () => expect((await fetch(`${site.server.url}/readyz`)).status).toBe(200));
  afterAll(() => site.server.stop());
  return site;
}

/** Matches a message with these parts in order. A number may be grouped or not, and a size may end in ".0". */
export function naming(...parts) {
  const source = (part) =>
    typeof part === 'number'
      ? `(?<![\\d,])${String(part).replace(/\B(?=(\d{3})+$)/g, ',?')}(\\.0)?(?!,?\\d)`
      : part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return expect.stringMatching(new RegExp(parts.map(source).join('.*')));
}

export async function expectRefusal(request, status, ...parts) {
  const outcome = await request.then(
    () => 'accepted',
    (error) => ({ status: error.status, message: error.message }),
  );
  expect(outcome).toEqual({ status, message: naming(...parts) });
}

export async function expectBadUsage(run, ...parts) {
  expect(await run).toMatchObject({ code: 2, stderr: naming(...parts) });
}

export async function expectSuccess(run) {
  expect(await run).toMatchObject({ code: 0 });
}

export const failed = (...parts) => expect.objectContaining({ status: 'failed', reason: naming(...parts) });
export const DONE = expect.objectContaining({ status: 'done' });

/** The outcomes of a `deid run` in which something fails, by file. `source` is a folder, or its files. */
export async function deidOutcomes(source, profile, cap) {
  const [folder, out] = [typeof source === 'string' ? source : folderOf(source), scratchFolder()];
  const report = join(out, 'report.jsonl');
  const flags = ['--profile', fileOf('profile.yaml', profile), '--report', report];
  expect(await larmor(['deid', 'run', folder, join(out, 'out'), ...flags], { cap })).toMatchObject({
    code: 1,
  });
  const rows = readFileSync(report, 'utf8').trim().split('\n');
  return Object.fromEntries(rows.map((line) => JSON.parse(line)).map((row) => [row.path, row]));
}
