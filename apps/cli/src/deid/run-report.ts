// The account of a `deid run`: every source file ends as exactly one of done, skipped, held or failed.
import { POSSIBLY_ANOTHER_PERSON } from '@larmor/intake';
import { countOf, csvLines, formatCount } from '@larmor/text';
import { writeAtomically } from '../local/atomic-file';
import { isJsonOutput, printResult, warn } from '../terminal/output';
import { HOW_TO_DECIDE } from './person-flags';
import type { Ending, SourceFile, Status } from './run-items';

/** With the keys of an import's item. */
interface ReportItem {
  path: string;
  size: number;
  status: Status;
  code: string | null;
  reason: string | null;
  warnings: string[];
  destination: string | null;
}

const COLUMNS = ['path', 'size', 'status', 'code', 'reason', 'warnings', 'destination'] as const;
const PATHS_SHOWN = 3;
const REASONS_SHOWN = 10;
const WARNINGS_SHOWN = 25;

export class RunReport {
  readonly counts = { total: 0, done: 0, skipped: 0, held: 0, failed: 0 };
  private readonly items: ReportItem[] = [];
  private readonly warnings = new Map<string, number>();
  /** Whole series have the same warnings, and share one copy. */
  private readonly warningLists = new Map<string, string[]>();

  add({ path, size }: Pick<SourceFile, 'path' | 'size'>, ending: Ending): void {
    const { status, destination = null } = ending;
    const { code = null, reason = null } = ending.status === 'done' ? {} : ending;
    const warnings = this.shared(ending.status === 'done' ? ending.warnings : []);
    this.items.push({ path, size, status, code, reason, warnings, destination });
    this.counts.total++;
    this.counts[status]++;
    for (const warning of warnings) this.warnings.set(warning, (this.warnings.get(warning) ?? 0) + 1);
  }

  get isAllUncovered(): boolean {
    return this.counts.done + this.counts.held === 0 && this.items.some(({ code }) => code === 'uncovered');
  }

  async save(file: string): Promise<void> {
    const lines = /\.csv$/i.test(file)
      ? csvLines([
          [...COLUMNS],
          ...this.items.map((item) => COLUMNS.map((column) => [item[column]].flat().join(' '))),
        ])
      : this.items.map((item) => `${JSON.stringify(item)}\n`).join('');
    // It links source paths, which may identify, to their outputs.
    await writeAtomically(file, [Buffer.from(lines)], { mode: 0o600 });
  }

  print(destination: string): void {
    const { counts, items } = this;
    // What makes the output useless is written in capitals, and must not be cut off.
    const isLoud = (message: string): number => Number(/^[A-Z ]{10}/.test(message));
    const warnings = [...this.warnings]
      .map(([message, count]) => ({ message, count }))
      .sort((a, b) => isLoud(b.message) - isLoud(a.message) || b.count - a.count);
    if (!isJsonOutput()) {
      for (const { message, count } of warnings.slice(0, WARNINGS_SHOWN))
        warn(`${message} (${countOf(count, 'file')})`);
      if (warnings.length > WARNINGS_SHOWN)
        warn(`${warnings.length - WARNINGS_SHOWN} more; --json lists them all.`);
    }

    const tally = (['done', 'skipped', 'held', 'failed'] as const).map(
      (status) => `${formatCount(counts[status])} ${status}`,
    );
    printResult({ counts, warnings, items }, () => [
      ...(['skipped', 'held', 'failed'] as const).flatMap((status) => this.describe(status)),
      `${countOf(counts.total, 'file')}: ${tally.join(', ')}. ${counts.done > 0 ? `The output is in ${destination}` : 'Nothing was written.'}`,
    ]);
  }

  private shared(warnings: string[]): string[] {
    const key = warnings.join('\n');
    if (!this.warningLists.has(key)) this.warningLists.set(key, warnings);
    return this.warningLists.get(key)!;
  }

  private describe(status: Status): string[] {
    const byReason = new Map<string | null, string[]>();
    const items = this.items.filter((item) => item.status === status);
    for (const { path, reason } of items) if (!byReason.get(reason)?.push(path)) byReason.set(reason, [path]);

    const lines = [...byReason]
      .slice(0, REASONS_SHOWN)
      .flatMap(([reason, paths]) => [
        `${formatCount(paths.length)} ${status}: ${reason}`,
        ...paths.slice(0, PATHS_SHOWN).map((path) => `  ${path}`),
        ...(paths.length > PATHS_SHOWN
          ? [`  and ${formatCount(paths.length - PATHS_SHOWN)} more (--report lists them)`]
          : []),
      ]);
    if (byReason.size > REASONS_SHOWN)
      lines.push(`More were ${status} for other reasons (--report lists them).`);
    if (items.some(({ code }) => code === 'burned-in'))
      lines.push('Once you have looked at them, run again with --release-burned-in.');
    if (items.some(({ code }) => code === 'identifier-remains'))
      lines.push(
        'If "larmor deid test" shows that it is a chance match, run again with --release-identifiers.',
      );
    if (items.some(({ code }) => code === POSSIBLY_ANOTHER_PERSON)) lines.push(HOW_TO_DECIDE);
    return lines;
  }
}
