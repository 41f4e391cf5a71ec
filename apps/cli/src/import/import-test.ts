// `import test`: what an import would do with one file, worked out here with no site.
import { bufferSource, instanceFileName, openFileSource, readDicom, type ByteSource } from '@larmor/dicom';
import {
  inspect,
  place,
  PLACED_LEVELS,
  refusalFor,
  renderName,
  type ImportRules,
  type Refusal,
  type SourceFile,
} from '@larmor/intake';
import { describeReadings } from '@larmor/patterns';
import { formatSitePath, parseSitePath } from '@larmor/text';
import { existsSync } from 'node:fs';
import { basename, isAbsolute, join, normalize, relative, resolve, sep } from 'node:path';
import { requireReadable } from '../local/read-input';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { note, printResult, table } from '../terminal/output';
import { localDecisionOf, readImportSettings, type ImportFlags } from './import-flags';
import { LocalProfile } from './local-profile';

interface Verdict extends Partial<Omit<Refusal, 'status'>> {
  path: string;
  status: 'done' | Refusal['status'];
  /** Counted from 1. */
  rule?: number;
  filter?: string;
  metadata?: Record<string, unknown>;
  destination?: string;
  member?: string;
  warnings?: string[];
}

interface Trial {
  rules: ImportRules;
  profile?: LocalProfile;
  project: string[];
}

export async function testImport(typed: string, flags: ImportFlags): Promise<void> {
  const settings = await readImportSettings(flags);
  const trial = {
    rules: settings.compiled,
    profile:
      settings.profile &&
      (await LocalProfile.load(settings.profile, {
        decision: localDecisionOf(flags, settings.profile),
        isTrial: true,
      })),
    project: parseSitePath(flags.project ?? 'GROUP/PROJECT'),
  };
  const { location, path } = locateFile(typed, flags.storage);
  let verdict: Verdict;
  if (existsSync(location)) {
    const stats = requireReadable(location, 'FILE');
    if (stats.isDirectory())
      throw new UsageError(`${typed} is a folder. For a whole folder, use "larmor import run --dry-run".`);
    const source = await openFileSource(location);
    verdict = await judge(
      trial,
      { path, size: stats.size, modified: stats.mtime, created: stats.ctime },
      source,
    ).finally(() => source.close());
  } else {
    note(`${typed} does not exist, so only its path is tried.`);
    verdict = await judge(trial, { path, size: 1, modified: new Date() }, bufferSource(Buffer.alloc(1)));
  }
  if (verdict.status === 'failed') process.exitCode = EXIT_FAILED;
  if (!trial.profile && verdict.status === 'done')
    note(
      'A project\'s own profile, if it has one, may change these labels or hold the file. "import run --dry-run" applies it.',
    );
  printResult({ ...verdict, readings: describeReadings(trial.rules.filters) }, describe);
}

/** A path counts from --storage, or else as it was typed. */
function locateFile(typed: string, root?: string): { location: string; path: string } {
  const isWithin = root !== undefined && !relative(root, typed).startsWith('..');
  const location = root === undefined || isWithin || isAbsolute(typed) ? typed : join(root, typed);
  const path = root === undefined ? normalize(typed) : relative(resolve(root), location);
  return {
    location,
    path: path
      .split(sep)
      .filter((level) => level && level !== '..')
      .join('/'),
  };
}

async function judge(trial: Trial, file: SourceFile, source: ByteSource, isMember = false): Promise<Verdict> {
  const { path } = file;
  try {
    const inspection = await inspect(trial.rules, file, source, isMember ? 'no' : 'for-dicom');
    if (inspection.kind === 'refused') return { path, ...inspection.refusal };
    if (inspection.kind === 'archive') {
      let verdict: Verdict = { path, status: 'skipped', code: 'empty', reason: 'It is empty.' };
      for await (const member of inspection.members) {
        if (
          member.source &&
          (verdict = await judge(trial, member.file, member.source, true)).status === 'done'
        )
          break;
      }
      note(`${path} is an archive. This is for the first member that a rule takes.`);
      return verdict;
    }

    const { rule, index, by, isDicom } = inspection;
    const chosen = { path, rule: index + 1, filter: by?.text };
    const dicom = isDicom ? await readDicom(source) : undefined;
    const own = {
      name: dicom && rule.isDicom ? instanceFileName(dicom) : basename(path),
      header: dicom?.dataSet,
    };
    const output = (await trial.profile?.apply(file, source, { rules: trial.rules, index })) ?? own;
    if ('status' in output) return { ...chosen, ...output };
    const isPacked = rule.packsSeries || (!rule.isDicom && rule.groupBy !== undefined);
    const toPlace = {
      source: file,
      header: output.header,
      name: output.name,
      isDeidentified: trial.profile !== undefined,
    };
    const placed = place(rule, isPacked ? { ...toPlace, name: undefined } : toPlace);
    if ('status' in placed) return { ...chosen, ...placed };

    const { placement, values, warnings } = placed;
    const destination = formatSitePath([
      ...trial.project,
      ...PLACED_LEVELS.flatMap((level) => placement[level]?.label ?? []),
      placement.file.name,
    ]);
    const member = isPacked
      ? ((rule.memberName && renderName(rule.memberName, toPlace, values)) ?? output.name)
      : undefined;
    return {
      ...chosen,
      status: 'done',
      metadata: Object.fromEntries([...values].sort()),
      destination,
      member,
      warnings,
    };
  } catch (error) {
    return { path, ...refusalFor(error) };
  }
}

function describe({
  path,
  status,
  reason,
  rule,
  filter,
  metadata = {},
  destination,
  member,
  warnings = [],
  readings,
}: Verdict & { readings: string[] }): string[] {
  const rows: [string, string | undefined][] = [
    ['Path', path],
    ['Rule', rule ? `${rule}${filter ? `, by the include ${filter}` : ''}` : undefined],
    [status === 'failed' ? 'Fails' : 'Skipped', reason],
    ...Object.entries(metadata).map(([field, value]): [string, string] => [`  ${field}`, String(value)]),
    ['Destination', destination],
    ['Member', member],
  ];
  return [
    ...table(rows.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]))),
    ...warnings.map((text) => `Warning: ${text}`),
    ...readings,
  ];
}
