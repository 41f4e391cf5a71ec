// `larmor deid scan`.
import { groupBy } from '@larmor/concurrency';
import { VERSION } from '@larmor/contracts';
import {
  CONCERN_TITLES,
  furtherValues,
  projectInWords,
  renderPage,
  scanForEvidence,
  verdictInWords,
  type CensusEntry,
  type Concern,
  type EvidenceReport,
  type NotScanned,
  type ScanItem,
  type ScanItems,
} from '@larmor/evidence';
import { countOf, formatCount, isSitePath } from '@larmor/text';
import { accessSync, constants, existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve, sep } from 'node:path';
import { writeAtomically } from '../local/atomic-file';
import { requireReadable } from '../local/read-input';
import { walkFolder } from '../local/walk-folder';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { note, printResult, shorten, table, warn } from '../terminal/output';
import { Progress } from '../terminal/progress';
import { refusalFor } from './run-items';
import { withLocalFile } from './sync-source';

interface ScanFlags {
  all?: boolean;
  against?: string;
  html?: string;
  strict?: boolean;
}

const [VALUES_SHOWN, PATHS_SHOWN, PLACES_SHOWN] = [10, 10, 4];

export async function scan(target: string, { all, against, html, strict }: ScanFlags): Promise<void> {
  if (!isSitePath(target)) requireReadable(target, 'folder');
  if (against !== undefined && !isSitePath(against)) requireReadable(against, '--against');
  if (against !== undefined && (holds(target, against) || holds(against, target)))
    throw new UsageError(
      '--against: the source must be apart from what is scanned, and neither may hold the other.',
    );
  if (html !== undefined) requirePlaceForPage(html, target);

  const isAllOnSite = isSitePath(target) && (against === undefined || isSitePath(against));
  const report =
    (isAllOnSite && (await (await import('./scan-site')).scanOnSite(target, against))) ||
    (await scanHere(target, against));
  if (html !== undefined)
    await writeAtomically(html, [Buffer.from(renderPage(report, { version: VERSION, all }))], {
      mode: 0o600,
    });

  printResult(report, () => describe(report, all));
  warnOf(report.not_scanned, report.coverage.not_scanned, 'Not scanned', '; --json lists them');
  if (html !== undefined) note(`The page is in ${html}`);
  const hasFailed = report.not_scanned.some(({ status }) => status === 'failed');
  if (hasFailed || (strict && report.verdict === 'findings')) process.exitCode = EXIT_FAILED;
}

/** A source on this computer never leaves it, so what the site has is fetched instead. */
async function scanHere(target: string, against?: string): Promise<EvidenceReport> {
  const itemsOf = async (place: string, label: string): Promise<ScanItems> =>
    isSitePath(place) ? (await import('./scan-site')).siteItems(place, label) : folderItems(place, label);
  const unreadSource: NotScanned[] = [];
  const report = await scanForEvidence(await itemsOf(target, 'Scanning'), {
    target: isSitePath(target) ? target : resolve(target),
    against: against === undefined ? undefined : await itemsOf(against, 'Reading the source'),
    onUnreadSource: (problem) => unreadSource.length < PATHS_SHOWN && unreadSource.push(problem),
    explain: (error) => (isAboutOneFile(error) ? refusalFor(error).reason : undefined),
  });
  warnOf(unreadSource, report.against?.not_scanned ?? 0, 'Not read in the source', '');
  if (isSitePath(target)) report.project = await (await import('./scan-site')).projectState(target);
  return report;
}

/** Unlike a site that refuses or cannot be reached. */
function isAboutOneFile(error: unknown): boolean {
  return error instanceof RangeError || error instanceof TypeError || 'errno' in Object(error);
}

/** It is walked twice, first to count, so that no list of its files is held. */
function* folderItems(root: string, label: string): Generator<ScanItem> {
  const [total, done] = [
    { files: 0, bytes: 0 },
    { files: 0, bytes: 0 },
  ];
  for (const found of walkFolder(root))
    if ('size' in found) [total.files, total.bytes] = [total.files + 1, total.bytes + found.size];
  const progress = new Progress(label, total);
  const folders: ScanItem[] = [];
  try {
    for (const found of walkFolder(root, (path) => folders.push({ kind: 'folder', path }))) {
      yield* folders.splice(0);
      if ('reason' in found) {
        yield { kind: 'unreadable', ...found };
        continue;
      }
      const { path, size, location } = found;
      yield { kind: 'file', path, size, open: (use) => withLocalFile(location, use) };
      progress.update({ files: ++done.files, bytes: (done.bytes += size) });
    }
    yield* folders;
  } finally {
    progress.stop();
  }
}

function holds(outer: string, inner: string): boolean {
  if (isSitePath(outer) || isSitePath(inner)) return false;
  const real = (path: string): string => join(existsSync(path) ? realpathSync(path) : resolve(path), sep);
  return real(inner).startsWith(real(outer));
}

/** Checked first, since a scan may take hours. */
function requirePlaceForPage(file: string, target: string): void {
  if (holds(target, dirname(file)) || holds(target, file))
    throw new UsageError(
      `--html: the page quotes what it finds, so it must not be shared with the data. Put it outside ${target}.`,
    );
  try {
    if (statSync(file, { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`--html: ${file} is a folder. Name a file.`);
    let folder = dirname(resolve(file));
    while (!existsSync(folder)) folder = dirname(folder);
    accessSync(folder, constants.W_OK);
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError(`--html: ${file} cannot be written (${(error as NodeJS.ErrnoException).code}).`);
  }
}

function warnOf(problems: NotScanned[], count: number, lead: string, hint: string): void {
  for (const { path, reason } of problems.slice(0, PATHS_SHOWN)) warn(`${lead}: ${path}: ${reason}`);
  if (count > PATHS_SHOWN) warn(`${lead}: ${formatCount(count - PATHS_SHOWN)} more${hint}.`);
}

/** The verdict comes last as well as first, since the values fill more than a screen. */
function describe(report: EvidenceReport, all = false): string[] {
  const { title, detail } = verdictInWords(report);
  const verdict = `${title}. ${detail}`;
  const concerns = concernLines(report.concerns, all);
  const entries = [...report.elements, ...report.other_values];
  return [
    verdict,
    ...concerns,
    '',
    ...report.profiles.map(
      ({ name, version, files }) =>
        `Profile: ${name}${version === null ? '' : `, version ${version}`} (${countOf(files, 'file')})`,
    ),
    ...(report.project ? Object.values(projectInWords(report.project)) : []),
    '',
    ...table(entries.flatMap((entry) => toRows(entry, all ? Infinity : VALUES_SHOWN))),
    '',
    `Scanned the headers of ${countOf(report.scanned, 'DICOM file')}. Text in pixels is not found this way.`,
    concerns.length > 0
      ? `${verdict} What was found is listed at the top, and --html makes a page of it all.`
      : verdict,
  ];
}

function concernLines(concerns: Concern[], all: boolean): string[] {
  return [...groupBy(concerns, ({ level, kind, reason }) => [level, kind, reason].join()).values()].flatMap(
    (group) => {
      const { level, kind, reason } = group[0]!;
      const shown = group
        .slice(0, all ? Infinity : PLACES_SHOWN)
        .filter(({ examples }) => examples.length > 0);
      const rows = shown.map((concern) => {
        const { where, files, examples } = concern;
        const { value, path } = examples[0]!;
        const others = value ? furtherValues(concern, 1) : files > 1 && 'and others';
        const example = shorten(value ?? path, 80) + (others ? ` (${others})` : '');
        return [' ', shorten(where, 60), files > 0 ? countOf(files, 'file') : '', example];
      });
      const more =
        !all && group.length > PLACES_SHOWN
          ? [`   … ${formatCount(group.length - PLACES_SHOWN)} more (see --all)`]
          : [];
      return [
        '',
        `${level === 'finding' ? 'FINDING' : 'Look'}: ${CONCERN_TITLES[kind]}. ${reason}`,
        ...table(rows),
        ...more,
      ];
    },
  );
}

function toRows({ name, values, truncated }: CensusEntry, limit: number): string[][] {
  const rows = values
    .slice(0, limit)
    .map(({ value, files }) => [
      formatCount(files).padStart(7),
      shorten(value, limit > VALUES_SHOWN ? 1024 : 80),
    ]);
  const rest = values.length - rows.length;
  if (rest > 0) rows.push(['', `… ${formatCount(rest)}${truncated ? '+' : ''} more (see --all)`]);
  else if (truncated) rows.push(['', '… and more than can be listed']);
  return rows.map((row, at) => [at === 0 ? shorten(name, 60) : '', ...row]);
}
