// Runs a program on this machine within a gear's limits.
import { GEAR_LIMITS, GearError } from '@larmor/gears';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { outOfMemory, type Launch } from './launch';
import { usageBelow } from './process-tree';

const WATCH_MS = 200;
const LAST_OUTPUT_MS = 2000;

/** Resolves to the exit code. Descriptor 3 is a pipe that closes when this process ends, however it ends. */
export async function supervise(
  [program = '', ...args]: string[],
  { cwd, env }: { cwd: string; env: Record<string, string> },
  launch: Launch,
): Promise<number> {
  launch.signal.throwIfAborted();
  const child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
  await once(child, 'spawn');
  const pid = child.pid ?? NaN;
  const exited = once(child, 'exit') as Promise<[number | null, NodeJS.Signals | null]>;
  const closed = once(child, 'close');
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', launch.log);
  // If memory runs out between two looks, the kernel takes the gear rather than the site.
  void writeFile(`/proc/${pid}/oom_score_adj`, '1000').catch(() => undefined);

  let excess: GearError | undefined;
  const watch = setInterval(() => {
    const { processes, bytes } = usageBelow(pid, launch.memoryBytes);
    if (bytes > launch.memoryBytes) excess = outOfMemory(launch);
    if (processes > GEAR_LIMITS.processes)
      excess = new GearError(`The gear ran more than ${GEAR_LIMITS.processes} processes at once.`);
    if (excess) killGroup();
  }, WATCH_MS);
  function killGroup(): void {
    try {
      process.kill(-pid, 'SIGKILL');
    } catch {
      // All of them have ended.
    }
  }
  launch.signal.addEventListener('abort', killGroup);
  if (launch.signal.aborted) killGroup();

  const [code, signal] = await exited;
  clearInterval(watch);
  launch.signal.removeEventListener('abort', killGroup);
  killGroup();
  await Promise.race([closed, sleep(LAST_OUTPUT_MS, undefined, { ref: false })]);
  for (const stream of child.stdio) stream?.destroy();
  launch.signal.throwIfAborted();
  if (excess) throw excess;
  return code ?? 128 + constants.signals[signal ?? 'SIGKILL'];
}
