// `larmor deid run`.
import { UNPACKED } from '@larmor/intake';
import { refusalOf } from '../local/walk-folder';
import { EXIT_FAILED } from '../terminal/errors';
import { note, warn } from '../terminal/output';
import { Progress } from '../terminal/progress';
import { DraftChecker } from './check-drafts';
import { openLog } from './deid-log';
import { Destination } from './destination';
import { DraftPool } from './draft-pool';
import { localSecret } from './local-key';
import { LocalPeople } from './local-people';
import { decisionOf, type PersonFlags } from './person-flags';
import { describeReading, readProfileOptions, type ProfileOptions } from './profile-source';
import {
  refusalFor,
  type Draft,
  type Ending,
  type Outcome,
  type Refusal,
  type SourceFile,
} from './run-items';
import { checkPaths, isWithin, listSource } from './run-paths';
import { RunReport } from './run-report';

export interface RunOptions extends ProfileOptions, PersonFlags {
  keepPaths?: boolean;
  releaseBurnedIn?: boolean;
  releaseIdentifiers?: boolean;
  report?: string;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const CANCELLED: Ending = {
  status: 'failed',
  code: 'cancelled',
  reason: 'The run was cancelled first. The same command finishes it.',
};
const EMPTY: Ending = { status: 'skipped', code: 'empty', reason: 'It is an archive with no files in it.' };

export async function runDeid(source: string, folder: string, options: RunOptions): Promise<void> {
  const { text: profileText, profile, lookupTable, reading } = await readProfileOptions(options);
  if (reading) describeReading(reading).forEach((line) => note(line));
  const { keepPaths = false, releaseBurnedIn = false, releaseIdentifiers = false } = options;
  checkPaths(source, folder, { report: options.report, log: profile.deidLog });
  const decision = decisionOf(options);
  const secret = await localSecret(profile);
  const people = await LocalPeople.open({ profile, secret, lookupTable }, { decision });
  const { files: listing, allowance, isOneFile } = await listSource(source, profile);

  const cancellation = new AbortController();
  const cancel = (): void => cancellation.abort();
  for (const signal of SIGNALS) process.once(signal, cancel);
  const log = profile.deidLog ? openLog(profile.deidLog) : undefined;
  const destination = new Destination(folder);
  const setup = {
    profileText,
    lookupTable,
    secret,
    peopleKey: people.key,
    keepPaths,
    released: [
      ...(releaseBurnedIn ? ['burned-in'] : []),
      ...(releaseIdentifiers ? ['identifier-remains'] : []),
    ],
    allowance,
    isOneFile,
    staging: destination.staging,
  };
  const [pool, checker] = [new DraftPool(setup), new DraftChecker(people, setup)];
  const report = new RunReport();
  const files: SourceFile[] = [];
  const done = { files: 0, bytes: 0 };

  function account(file: SourceFile, outcome: Outcome): void {
    if (!('members' in outcome)) return report.add(file, settle(outcome));
    if (!isOneFile || outcome.members.length === 0)
      report.add(file, outcome.members.length ? UNPACKED : EMPTY);
    for (const member of outcome.members) report.add(member, settle(member.outcome));
  }

  function settle(outcome: Draft | Refusal): Ending {
    if ('status' in outcome) return outcome;
    try {
      if (outcome.log) log?.(outcome.log);
      return destination.place(outcome, keepPaths);
    } catch (error) {
      return refusalFor(error);
    }
  }

  let progress: Progress | undefined;
  try {
    for (const found of listing) {
      if ('reason' in found) {
        report.add({ path: found.path, size: 0 }, refusalOf(found));
        continue;
      }
      const { path, location, size, member } = found;
      files.push({ path, location, size, member });
      pool.add(files.at(-1)!);
    }
    progress = new Progress('De-identifying', {
      files: files.length,
      bytes: files.reduce((sum, { size }) => sum + size, 0),
    });
    for await (const [batch, outcomes] of pool.outcomes(cancellation.signal)) {
      await checker.check(batch, outcomes);
      batch.forEach((file, at) => {
        account(file, outcomes[at]!);
        done.files++;
        done.bytes += file.size;
      });
      progress.update(done);
    }
  } finally {
    progress?.stop();
    await pool.close();
    destination.close();
    people.close();
    for (const signal of SIGNALS) process.off(signal, cancel);
  }

  for (const file of files.slice(done.files)) report.add(file, CANCELLED);
  if (options.report) await report.save(options.report);
  if (options.report && isWithin(options.report, folder))
    warn('The report is among the output, and lists source paths. Move it before you share the folder.');
  if (log) note(`${profile.deidLog} lists the changes with their original values. Keep it private.`);
  report.print(folder);
  // A folder may well hold other files, but here the user named one.
  const isLeftOut = isOneFile && report.isAllUncovered;
  if (report.counts.failed > 0 || isLeftOut) process.exitCode = EXIT_FAILED;
}
