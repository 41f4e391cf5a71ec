// What the `csv:`, `tsv:` and `json:` sections share: choosing one, reading the file and naming the output.
import { readExactly, type ByteSource } from '@larmor/dicom';
import { decodeText, doubtEncoding, safeName } from '@larmor/text';
import { baseName, nameByRules } from '../actions/output-name';
import { DeidError } from '../errors';
import { DEID_LIMITS } from '../limits';
import type { PatientProfiles } from '../patient-profiles';
import type { Profile } from '../profile/profile';
import type { DeidOptions, WrittenFile } from '../results';
import { rewriteJson } from './json';
import { rewriteTable } from './table';
import { TextJob, type TextKind } from './text-job';

const KINDS: TextKind[] = ['csv', 'tsv', 'json'];

export function textKindOf(name: string, profile: Profile): TextKind | undefined {
  return KINDS.find((kind) => {
    const section = profile[kind];
    return (
      section &&
      (section.fileFilter?.some((glob) => glob.test(name)) ?? name.toLowerCase().endsWith(`.${kind}`))
    );
  });
}

export async function deidentifyText(
  source: ByteSource,
  kind: TextKind,
  patients: PatientProfiles,
  { sourceName, explain, releaseIdentifiers = false }: DeidOptions,
): Promise<WrittenFile> {
  if (source.size > DEID_LIMITS.textFileBytes)
    throw new DeidError(`A ${kind} file may be at most ${DEID_LIMITS.textFileBytes / 2 ** 20} MB. Split it.`);
  const original = await readExactly(source, 0, source.size);
  const text = decodeText(original);
  if (text.includes('\0')) throw new DeidError(`It is named as ${kind}, but is not text.`);

  const job = new TextJob(kind, patients, explain !== undefined);
  const bytes = Buffer.from(kind === 'json' ? rewriteJson(text, job) : rewriteTable(text, job));
  job.unnamed?.settle(kind, releaseIdentifiers, job.warnings);
  job.warnOfUnusedFields();
  if (doubtEncoding(original))
    job.warnings.add('A file is not UTF-8, and was read as Windows-1252. Check its accented letters.');
  const context = { keys: patients.keys, patient: job.firstPatient ?? '', lookUp: () => '' };
  const named = nameByRules(job.firstSection ?? job.section, sourceName, context, job.warnings);
  if (job.changes) explain?.(job.changes, sourceName);
  return {
    outcome: 'written',
    kind: kind === 'json' ? kind : 'table',
    name: named ?? safeName(baseName(sourceName ?? '')),
    namedByProfile: named !== undefined,
    async *chunks() {
      yield bytes;
    },
    warnings: [...job.warnings],
    changedIdentifiers: [...job.changedIdentifiers],
  };
}
