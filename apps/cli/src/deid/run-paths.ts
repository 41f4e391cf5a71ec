// Checks where a `deid run` reads and writes, and lists what it reads.
import { listZip, looksLikeZip } from '@larmor/archive';
import { Allowance, DEID_LIMITS, type AllowanceTotals, type Profile } from '@larmor/deid';
import { looksLikeDicom, readHead, SNIFF_BYTES } from '@larmor/dicom';
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { requireReadable } from '../local/read-input';
import { walkFolder, type LocalProblem } from '../local/walk-folder';
import { UsageError } from '../terminal/errors';
import { checkLogPath } from './deid-log';
import type { SourceFile } from './run-items';
import { withLocalFile } from './sync-source';

export function checkPaths(
  source: string,
  destination: string,
  { report, log }: { report?: string; log?: string },
): void {
  requireReadable(source, 'source');
  if (report !== undefined && !/\.(csv|jsonl)$/i.test(report))
    throw new UsageError(`--report: ${report} must end in .csv or .jsonl.`);
  if (existsSync(destination) && !statSync(destination).isDirectory())
    throw new UsageError(`destination: ${destination} is a file. Give a folder.`);
  if (report && existsSync(report) && !statSync(report).isFile())
    throw new UsageError(`--report: ${report} is not a file.`);

  for (const [what, path] of Object.entries({ destination, '--report': report, 'deid-log': log })) {
    if (path === undefined) continue;
    if (isWithin(path, source))
      throw new UsageError(
        `${what}: ${path} is in the source, which is never changed. Choose a place outside it.`,
      );
    requireWritable(path, what);
  }
  if (log === undefined) return;
  if (isWithin(log, destination))
    throw new UsageError(
      `deid-log: ${log} would put original values among the output. Choose a place outside it.`,
    );
  checkLogPath(log);
}

export function isWithin(path: string, folder: string): boolean {
  const steps = relative(realPath(folder), realPath(path));
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
}

/** Follows links as far as the path exists. */
function realPath(path: string): string {
  const full = resolve(path);
  return existsSync(full) || dirname(full) === full
    ? realpathSync(full)
    : join(realPath(dirname(full)), basename(full));
}

function requireWritable(path: string, what: string): void {
  let nearest = resolve(path);
  while (!existsSync(nearest)) nearest = dirname(nearest);
  if (nearest !== resolve(path) && !statSync(nearest).isDirectory())
    throw new UsageError(`${what}: ${path} cannot be made, because ${nearest} is a file.`);
  try {
    accessSync(nearest, constants.W_OK);
  } catch {
    throw new UsageError(`${what}: ${path} cannot be written: permission denied.`);
  }
}

export interface Listing {
  files: Iterable<SourceFile | LocalProblem>;
  /** Set for a zip that is read like a folder. */
  allowance?: AllowanceTotals;
  isOneFile: boolean;
}

/** A zip given as the source is read like a folder, unless the profile's `zip:` section asks for it to be repacked. */
export async function listSource(source: string, profile: Profile): Promise<Listing> {
  const asItIs = { files: walkFolder(source), isOneFile: statSync(source).isFile() };
  if (profile.zip.declared || !asItIs.isOneFile) return asItIs;
  return withLocalFile(source, async (zip): Promise<Listing> => {
    const head = await readHead(zip, SNIFF_BYTES);
    if (!looksLikeZip(head) || looksLikeDicom(head)) return asItIs;
    const members = await listZip(zip, DEID_LIMITS.archiveMembers);
    const allowance = new Allowance(zip.size);
    for (const { size } of members) allowance.spend(size, 1);
    const files = members.map((member) => ({
      path: member.path,
      location: source,
      size: member.size,
      member,
    }));
    return files.length === 0 ? asItIs : { files, allowance: allowance.totals, isOneFile: false };
    // A zip that cannot be listed fails again as one file, and is reported with the rest.
  }).catch(() => asItIs);
}
