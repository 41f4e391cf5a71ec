import {
  DatasetError,
  type Bytes,
  type Query,
  type RenderJob,
  type SqlLimits,
  type Table,
  type TransformJob,
} from '@larmor/dataset-engine';
import { countOf, formatBytes } from '@larmor/text';
import { Injectable } from '@nestjs/common';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import type { Answer, Jobs } from './dataset.worker';
import { readSettings } from './settings';

interface Bounds {
  /** Begins a sentence. */
  what: string;
  memoryMb: number;
  seconds: number;
  fileBytes?: number;
}

const TRANSFORM_TABLE_BYTES = 2 ** 30;
const SQL_THREADS = 2;

/** Runs DuckDB in a child process, so that it can be killed, and so that this one never loads it. */
@Injectable()
export class Sandbox {
  readonly settings = readSettings(process.env);

  render(job: RenderJob, nodes: Bytes, folder: string, signal: AbortSignal): Promise<Table[]> {
    const { renderMemoryMb: memoryMb, renderSeconds: seconds } = this.settings;
    return run('render', job, { what: 'The render', memoryMb, seconds }, folder, signal, nodes);
  }

  transform(job: Omit<TransformJob, 'limits'>, folder: string, signal: AbortSignal): Promise<Table[]> {
    const { sqlMemoryMb: memoryMb, transformSeconds: seconds } = this.settings;
    const bounds = { what: 'The transform', memoryMb, seconds, fileBytes: TRANSFORM_TABLE_BYTES };
    return run('transform', { ...job, limits: this.engineLimits }, bounds, folder, signal);
  }

  query(
    query: Omit<Query, 'limits'>,
    folder: string,
    signal: AbortSignal,
    patience = Infinity,
  ): Promise<number> {
    const { sqlMemoryMb: memoryMb, querySeconds, resultRows: rows, resultBytes: bytes } = this.settings;
    // The engine checks the size too, and has the better message.
    const bounds = {
      what: 'The query',
      memoryMb,
      seconds: Math.min(querySeconds, patience),
      fileBytes: bytes * 2,
    };
    return run('query', { ...query, limits: { ...this.engineLimits, rows, bytes } }, bounds, folder, signal);
  }

  /** The rest of the memory is for Node, and for what DuckDB does not count. */
  private get engineLimits(): SqlLimits {
    return { memoryMb: Math.floor((this.settings.sqlMemoryMb - 128) * 0.75), threads: SQL_THREADS };
  }
}

async function run<Kind extends keyof Jobs>(
  kind: Kind,
  input: Jobs[Kind]['input'],
  bounds: Bounds,
  folder: string,
  signal: AbortSignal,
  feed: Bytes = [],
): Promise<Jobs[Kind]['result']> {
  signal.throwIfAborted();
  const { what, memoryMb, seconds } = bounds;
  const [program = '', ...args] = commandFor(bounds);
  const child = spawn(program, args, {
    cwd: folder,
    env: { TZ: 'UTC' },
    stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
  });
  let outcome: Answer | 'late' | undefined;
  const end = (how?: Answer | 'late'): void => {
    outcome ??= how;
    child.kill('SIGKILL');
  };
  const cancel = (): void => end();
  const timer = setTimeout(() => end('late'), seconds * 1000);
  signal.addEventListener('abort', cancel);
  child.on('message', (answer) => end(answer as Answer));
  child.send({ kind, input, memoryMb }, () => undefined);
  const fed = send(feed, child.stdin!);
  fed.catch(cancel);
  const ending = await new Promise<string | number | null>((resolve, reject) => {
    child.once('error', reject).once('close', (code, killedBy) => resolve(killedBy ?? code));
  }).finally(() => {
    clearTimeout(timer);
    signal.removeEventListener('abort', cancel);
  });

  await fed;
  signal.throwIfAborted();
  if (outcome === 'late')
    throw new DatasetError(
      `${what} was stopped after ${countOf(seconds, 'second')}, which is all the time that it may have.`,
    );
  if (outcome && 'result' in outcome) return outcome.result as Jobs[Kind]['result'];
  if (kind === 'transform' && outcome && 'error' in outcome && outcome.error.endsWith('File too large'))
    throw new DatasetError(
      `A table that a transform makes may be at most ${formatBytes(TRANSFORM_TABLE_BYTES)}.`,
    );
  if (outcome && 'error' in outcome)
    throw outcome.isUsers
      ? new DatasetError(outcome.error.replaceAll(`${folder}/`, ''))
      : new Error(`${what} failed with ${outcome.error}`);
  // Past the kernel's limit, the process aborts without a word.
  if (outcome || ['SIGABRT', 'SIGTRAP', 'SIGSEGV', 'SIGILL'].includes(String(ending)))
    throw new DatasetError(
      `${what} was stopped, since it needs more memory than the ${formatBytes(memoryMb * 2 ** 20)} that it may have.`,
    );
  throw new Error(`${what}'s process ended with ${ending}`);
}

/** Rejects only if the feed does. A child that stops reading has ended, and how it ended says why. */
async function send(feed: Bytes, stdin: Writable): Promise<void> {
  stdin.on('error', () => undefined);
  // One chunk is written while the next is made.
  let written: Promise<unknown> = Promise.resolve();
  for await (const chunk of feed) {
    if (await written) return;
    written = new Promise((resolve) => stdin.write(chunk, resolve));
  }
  stdin.end();
}

/** On Linux the kernel enforces the limits as well, between the child's own checks. A core dump would hold data. */
function commandFor({ memoryMb, fileBytes }: Bounds): string[] {
  const node = [
    process.execPath,
    `--max-old-space-size=${Math.floor(memoryMb * 0.75)}`,
    join(__dirname, 'dataset.worker.js'),
  ];
  if (process.platform !== 'linux') return node;
  // This limit counts memory that is reserved and not yet used, so it has to be the higher one.
  const limits = [
    '-c 0',
    `-d ${memoryMb * 1536}`,
    ...(fileBytes ? [`-f ${Math.ceil(fileBytes / 512)}`] : []),
  ];
  return ['/bin/sh', '-c', `${limits.map((limit) => `ulimit ${limit}; `).join('')}exec "$@"`, 'sh', ...node];
}
