import { fork, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { scratchFolder } from './scratch';

export const LARMOR = join(__dirname, '../../dist/larmor.js');

const home = scratchFolder();
const BARE_ENV = { PATH: process.env.PATH, HOME: home };

/**
 * Starts the built command, with none of the developer's own settings. `output` grows as it prints.
 * `under` is a command that ends by becoming it.
 */
export function startLarmor(args, { env = {}, cwd = home, input = '', under = [] } = {}) {
  const [program, ...rest] = [...under, process.execPath, LARMOR, ...args];
  const child = spawn(program, rest, { cwd, env: { ...BARE_ENV, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.end(input);
  const finished = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...output })));
  return { child, output, finished };
}

export function runLarmor(args, options) {
  return startLarmor(args, options).finished;
}

const idleResidents = [];
let keepsResidents = Boolean(globalThis.afterAll) && !process.env.LARMOR_TEST_EXHAUSTIVE;
globalThis.afterAll?.(() => {
  keepsResidents = false;
  for (const resident of idleResidents.splice(0)) resident.kill('SIGKILL');
});

/**
 * As `runLarmor`, but in a process that stays for the file's next command, since loading is most of what one costs.
 * So it cannot show that a command ends by itself.
 */
export async function runInResident(args, { env }) {
  if (!keepsResidents) return runLarmor(args, { env });
  const resident = idleResidents.pop() ?? startResident();
  const endMark = randomUUID();
  const ended = Promise.all([resident.stdout, resident.stderr].map((stream) => readUntil(endMark, stream)));
  resident.send({ args: args.map(String), env, endMark });
  const [[stdout, code], [stderr]] = await ended;
  // A command that failed may have left work under way, which a process of its own would have taken with it.
  if (code === '0' && keepsResidents) idleResidents.push(resident);
  else resident.kill('SIGKILL');
  if (!code) throw new Error(`larmor ${args.join(' ')} crashed: ${stderr}`);
  return { code: Number(code), stdout, stderr };
}

function startResident() {
  const stdio = ['ignore', 'pipe', 'pipe', 'ipc'];
  return fork(join(__dirname, 'resident-cli.mjs'), { cwd: home, env: BARE_ENV, execArgv: [], stdio });
}

/** What comes before the mark and the digit after it, or all that comes if the stream ends first. */
function readUntil(mark, stream) {
  let text = '';
  return new Promise((resolve) => {
    const finish = () => (stream.off('data', add).off('close', finish), resolve(text.split(mark)));
    const add = (more) => (text += more).endsWith(mark, text.length - 1) && finish();
    stream.setEncoding('utf8').on('data', add).on('close', finish);
  });
}
