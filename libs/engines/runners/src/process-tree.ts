// The processes that a gear has started, from /proc. Where there is none, they cannot be seen.
import { readdirSync, readFileSync } from 'node:fs';

const PAGE_BYTES = 4096;

export interface Usage {
  processes: number;
  bytes: number;
}

/** `bytes` is exact only past `limit`, since counting shared pages once is slow. */
export function usageBelow(root: number, limit: number): Usage {
  const all = allProcesses();
  const tree = all.filter(({ pid, group }) => pid === root || group === root);
  const members = new Set(tree);
  for (const { pid } of members) for (const other of all) if (other.parent === pid) members.add(other);
  const sum = (bytesOf: (member: Process) => number): number =>
    [...members].reduce((total, member) => total + bytesOf(member), 0);
  const resident = sum(({ bytes }) => bytes);
  return { processes: members.size, bytes: resident > limit ? sum(ownShare) : resident };
}

interface Process {
  pid: number;
  parent: number;
  group: number;
  bytes: number;
}

function allProcesses(): Process[] {
  const pids = process.platform === 'linux' ? readdirSync('/proc').filter((name) => /^\d+$/.test(name)) : [];
  return pids.flatMap((pid) => {
    const stat = readIfThere(`/proc/${pid}/stat`);
    // The fields of proc(5), from the third on. The second is the program's name, which may hold anything.
    const fields = stat
      .slice(stat.lastIndexOf(')') + 2)
      .split(' ')
      .map(Number);
    return stat
      ? {
          pid: Number(pid),
          parent: fields[1] ?? 0,
          group: fields[2] ?? 0,
          bytes: (fields[21] ?? 0) * PAGE_BYTES,
        }
      : [];
  });
}

/** Without mapped files, which the kernel can drop. */
function ownShare({ pid, bytes }: Process): number {
  const shares = [...readIfThere(`/proc/${pid}/smaps_rollup`).matchAll(/^Pss_(?:Anon|Shmem):\s*(\d+)/gm)];
  return shares.length > 0
    ? shares.reduce((total, [, kilobytes]) => total + Number(kilobytes) * 1024, 0)
    : bytes;
}

function readIfThere(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}
