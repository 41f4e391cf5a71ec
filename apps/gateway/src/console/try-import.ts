// What an import would do with each of a few files, taken one by one.

import type { SiteSecret } from '@larmor/config';
import { PREVIEW_LIMITS, type ImportTrial, type PreviewedFile, type RulePreview } from '@larmor/contracts';
import { containsIdentifier, type Deidentifier } from '@larmor/deid';
import { bufferSource, instanceFileName, readDicom, type ByteSource, type DataSet } from '@larmor/dicom';
import {
  ArchiveError,
  ImportRules,
  inspect,
  LEFT_UNCOVERED,
  place,
  PLACED_LEVELS,
  refusalFor,
  STORED_UNCOVERED,
  verdictOn,
  type Inspection,
  type SourceFile,
} from '@larmor/intake';
import { describeReadings } from '@larmor/patterns';
import { deidentifierFor, type DeidProfileRow } from '@larmor/profiles';
import { openPlace, type StoragePlace } from '@larmor/storages';
import { basename } from 'node:path/posix';

export interface ImportTask extends Pick<ImportTrial, 'rules' | 'files'> {
  place?: StoragePlace;
  profile?: DeidProfileRow;
}

interface Trial {
  rules: ImportRules;
  deidentifier?: Deidentifier;
}

type Outcome = Pick<PreviewedFile, 'status'> & Partial<PreviewedFile>;

interface Output {
  name: string;
  dataSet?: DataSet;
  warnings?: string[];
  changedIdentifiers?: string[];
}

const ENTRIES_LISTED = 1000;
const IDENTIFYING = 'A label or name that comes from its path holds a patient name, ID or birth date.';

export async function tryImport(task: ImportTask, secret: SiteSecret): Promise<RulePreview> {
  const trial = {
    rules: new ImportRules(task.rules),
    deidentifier: task.profile && deidentifierFor(task.profile, secret),
  };
  const files: PreviewedFile[] = [];
  for await (const [file, bytes] of samplesOf(task, secret)) {
    const outcome: Outcome = await judge(trial, file, bufferSource(bytes)).catch((error: unknown) =>
      error instanceof ArchiveError ? refusalFor(error) : (verdictOn(error) as Outcome),
    );
    const {
      status,
      path = file.path,
      reason = null,
      rule = null,
      destination = null,
      warnings = [],
    } = outcome;
    files.push({ path, status, reason, rule, destination, warnings });
  }
  return { files, readings: describeReadings(trial.rules.filters) };
}

async function* samplesOf(
  { files, place }: ImportTask,
  secret: SiteSecret,
): AsyncGenerator<[SourceFile, Buffer]> {
  for (const { path, modified, content } of files) {
    const bytes = Buffer.from(content, 'base64');
    yield [{ path, size: bytes.length, modified: new Date(modified ?? Date.now()) }, bytes];
  }
  if (!place) return;
  const storage = await openPlace(place, secret);
  let [listed, taken] = [0, files.length];
  for await (const entry of storage.list()) {
    if (++listed > ENTRIES_LISTED || taken >= PREVIEW_LIMITS.files) return;
    if ('problem' in entry || entry.size > PREVIEW_LIMITS.sampleBytes) continue;
    taken++;
    yield [
      entry,
      entry.size > 0 ? await storage.read(entry.path, { offset: 0, length: entry.size }) : Buffer.alloc(0),
    ];
  }
}

/** An archive is judged by its first member that a rule takes. */
async function judge(trial: Trial, file: SourceFile, source: ByteSource, isMember = false): Promise<Outcome> {
  const inspection = await inspect(trial.rules, file, source, isMember ? 'no' : 'for-dicom');
  if (inspection.kind === 'refused') return inspection.refusal;
  if (inspection.kind === 'taken') return placeTaken(trial, file, source, inspection);
  for await (const member of inspection.members) {
    const outcome = member.source && (await judge(trial, member.file, member.source, true));
    if (outcome && outcome.status !== 'skipped') return { ...outcome, path: member.file.path };
  }
  return { status: 'skipped', reason: 'No rule takes any of its members.' };
}

async function placeTaken(
  { deidentifier }: Trial,
  file: SourceFile,
  source: ByteSource,
  { rule, index, isDicom }: Inspection & { kind: 'taken' },
): Promise<Outcome> {
  const sourceName = basename(file.path);
  const dicom = isDicom ? await readDicom(source) : undefined;
  let output: Output = {
    name: dicom && rule.isDicom ? instanceFileName(dicom) : sourceName,
    dataSet: dicom?.dataSet,
  };
  const result = await deidentifier?.deidentifyFile(source, { sourceName });
  if (result?.outcome === 'skipped') return { status: 'skipped', reason: result.reason };
  if (result?.outcome === 'written') output = result;
  else if (deidentifier?.profile.uncovered === 'skip') return LEFT_UNCOVERED;
  else if (deidentifier) output.warnings = [STORED_UNCOVERED.replace('was stored', 'would be stored')];

  const isPacked = rule.packsSeries || (!rule.isDicom && rule.groupBy !== undefined);
  const name = isPacked ? undefined : output.name;
  const placed = place(rule, {
    source: file,
    header: output.dataSet,
    name,
    isDeidentified: deidentifier !== undefined,
  });
  if ('status' in placed) return placed;
  if (placed.sourceTexts.some((text) => containsIdentifier(text, output.changedIdentifiers ?? [])))
    return { status: 'held', reason: IDENTIFYING };
  const { placement } = placed;
  const labels = PLACED_LEVELS.flatMap((level) => placement[level]?.label ?? []);
  const warnings = [...(output.warnings ?? []), ...placed.warnings];
  return {
    status: 'done',
    rule: index + 1,
    destination: [...labels, placement.file.name].join('/'),
    warnings,
  };
}
