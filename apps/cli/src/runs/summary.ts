import {
  reportText,
  type Export,
  type Import,
  type ReportFormat,
  type RunItem,
  type RunWarning,
} from '@larmor/contracts';
import { pagesOf } from '@larmor/sdk';
import { countOf, formatBytes, formatCount } from '@larmor/text';
import { existsSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { writeAtomically } from '../local/atomic-file';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { isJsonOutput, printResult, table } from '../terminal/output';
import type { AnyRun, RunApi } from './run-api';

/** More to say of a run, such as what a dry run would have made. */
export interface Preview {
  json: object;
  lines: string[];
}

const ITEMS_SHOWN = 10;

/** Call before the run starts, so that a wrong name changes nothing. */
export function reportFormatOf(file: string): ReportFormat {
  const format = extname(file).slice(1).toLowerCase();
  if (format !== 'csv' && format !== 'jsonl')
    throw new UsageError('--report: the name must end in .csv or .jsonl.');
  if (!existsSync(dirname(file)))
    throw new UsageError(`--report: the folder ${dirname(file)} does not exist.`);
  return format;
}

/** Prints how a run went, saves its report if asked, and sets the exit code. */
export async function conclude(api: RunApi, run: AnyRun, report?: string, preview?: Preview): Promise<void> {
  await printSummary(api, run, report, preview);
  if (run.status === 'failed' || run.status === 'cancelled' || run.counts.failed > 0)
    process.exitCode = EXIT_FAILED;
}

export async function printSummary(
  api: RunApi,
  run: AnyRun,
  report?: string,
  preview?: Preview,
): Promise<void> {
  const { id, counts, status, options } = run;
  if (report)
    await writeAtomically(
      report,
      reportText(
        api.kind,
        reportFormatOf(report),
        pagesOf((query) => api.items(id, query)),
      ),
      { mode: 0o600 },
    );
  const troubled: RunItem[] = [];
  for (const trouble of ['failed', 'held'] as const) {
    if (counts[trouble] === 0 || isJsonOutput()) continue;
    // Members who do not own the run may see its counts, but not its paths.
    troubled.push(
      ...((await api.items(id, { status: trouble, limit: ITEMS_SHOWN }).catch(() => undefined))?.items ?? []),
    );
  }
  const title = options.dry_run ? 'Dry run' : api.kind === 'import' ? 'Import' : 'Export';
  const hasMore = run.reasons.some((reason) => reason.status !== 'done');
  printResult({ ...run, ...preview?.json }, () => [
    ...(preview?.lines ?? []),
    `${title} ${id} ${status === 'pending' || status === 'running' ? 'is ' : ''}${status}${options.dry_run ? '; nothing was changed' : ''}`,
    ...table(countRows(run)).map((line) => `  ${line}`),
    ...('unread_uploads' in run ? importLines(run) : exportLines(run)),
    ...warningLines(run.warnings),
    ...troubled.map((item) => `${item.status === 'held' ? 'Held' : 'Failed'}: ${item.path}: ${item.reason}`),
    ...(run.error ? [run.error] : []),
    ...(counts.held > 0 && !options.dry_run ? [`Review what is held with: larmor import held ${id}`] : []),
    ...(report
      ? [`The report is in ${report}`]
      : hasMore
        ? [`For every file's outcome: larmor ${api.kind} get ${id} --report report.csv`]
        : []),
  ]);
}

export function warningLines(warnings: RunWarning[]): string[] {
  return warnings.map(
    ({ message, count }) => `Warning${count === null ? '' : ` (${countOf(count, 'file')})`}: ${message}`,
  );
}

function countRows({ counts, bytes, reasons }: AnyRun): string[][] {
  const width = formatCount(counts.total).length;
  return (['done', 'skipped', 'held', 'failed', 'pending', 'total'] as const)
    .filter((status) => status !== 'pending' || counts.pending > 0)
    .map((status) => {
      const why = reasons
        .filter((reason) => reason.status === status)
        .map(({ code, count }) => `${formatCount(count)} ${code}`);
      const size = status === 'done' || status === 'total' ? [formatBytes(bytes[status])] : [];
      return [status, formatCount(counts[status]).padStart(width), [...size, ...why].join(', ')];
    });
}

function importLines({
  deid_profile: site,
  options: { local_deid: local, vouch },
  counts,
  reasons,
}: Import): string[] {
  if (!site && !local)
    return ['The data was not de-identified: no profile is in force. Set one with "larmor deid set".'];
  if (counts.done === 0 && counts.pending === 0 && counts.failed > 0) return [];
  const covered = vouch ? 'What the profile covers was de-identified' : 'De-identified';
  const uncovered = reasons.find(({ status, code }) => status === 'skipped' && code === 'uncovered');
  return [
    ...(local ? [`${covered} before upload with ${profileName(local)}.`] : []),
    ...(site ? [`${covered} by the site with ${profileName(site)}, version ${site.version}.`] : []),
    ...(uncovered
      ? [
          `Not stored: ${countOf(uncovered.count, 'file')} that no section of the profile covers. A project admin can store such a file with "larmor upload --vouch".`,
        ]
      : []),
  ];
}

function exportLines({ snapshot_id, snapshot_altered, deid_profile, deleted, options }: Export): string[] {
  return [
    ...(snapshot_id
      ? [`From snapshot ${snapshot_id}${snapshot_altered ? ', which a purge has altered' : ''}.`]
      : []),
    ...(deid_profile ? [`De-identified further with ${profileName(deid_profile)}.`] : []),
    ...(options.delete_extra
      ? [`${options.dry_run ? 'Would delete' : 'Deleted'} ${countOf(deleted, 'extra file')}.`]
      : []),
  ];
}

function profileName({ name }: { name?: string | null }): string {
  return name ? `profile "${name}"` : 'an unnamed profile';
}
