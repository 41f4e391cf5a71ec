// What is kept of each subject's patient, so that a withdrawal can know them again in any project.
import type { SiteSecret } from '@larmor/config';
import { rowsOf, type Queries } from '@larmor/db';
import { foldIssuer } from '@larmor/deid';
import type { DicomPatient } from '@larmor/dicom';
import { subjectsOfFiles } from '@larmor/hierarchy';
import type { PatientMark } from '@larmor/intake';

const TRAITS = ['issuer', 'birth', 'sex', 'name'] as const;
const COLUMNS = ['subjectId', 'key', 'siteKey', ...TRAITS] as const;
/** What systems and anonymisers write for everyone. */
const NO_BIRTH_DATE = /^(0|9|1[0-8]|190[01]0101)/;
const NO_NAME = /anon|unknown|removed|redacted/;

export function patientKey(secret: SiteSecret, projectId: string, id: string): string {
  return secret.keyedHash(projectId, 'patient', id);
}

export function siteKey(secret: SiteSecret, id: string): string {
  return secret.keyedHash('patient of the site', id);
}

/** The ID goes into each, so that nobody can see which patients share a birth date or a name. */
export function traitKey(secret: SiteSecret, id: string, trait: string, value: string): string {
  return value && secret.keyedHash('trait', id, trait, value).slice(0, 12);
}

export function markOf(secret: SiteSecret, projectId: string, patient: DicomPatient): PatientMark {
  const { id, issuer, birthDate = '', sex = '', name = '' } = patient;
  const birth = birthDate.replace(/\D/g, '');
  const words = wordsOf(name.split('=')[0]!.split('^').slice(0, 2).join(' '));
  return {
    key: patientKey(secret, projectId, id),
    siteKey: siteKey(secret, id),
    issuer: traitKey(secret, id, 'issuer', foldIssuer(issuer)),
    birth: traitKey(secret, id, 'birth', NO_BIRTH_DATE.test(birth) ? '' : birth),
    sex: traitKey(secret, id, 'sex', /^[MF]/.exec(sex.toUpperCase())?.[0] ?? ''),
    name: traitKey(secret, id, 'name', words === wordsOf(id) || NO_NAME.test(words) ? '' : words),
  };
}

/** One ID, and no trait that both have and that differs. */
export function agree(a: PatientMark, b: PatientMark): boolean {
  return a.siteKey === b.siteKey && TRAITS.every((trait) => !a[trait] || !b[trait] || a[trait] === b[trait]);
}

/** More than the ID says that they are one person. Half of all people share a sex. */
export function confirm(a: PatientMark, b: PatientMark): boolean {
  return agree(a, b) && TRAITS.some((trait) => trait !== 'sex' && a[trait] !== '' && a[trait] === b[trait]);
}

/** Notes whose data these files are, for their subjects. Call with the project locked. */
export async function recordPatients(
  tx: Queries,
  files: { fileId: string; mark: PatientMark }[],
): Promise<void> {
  if (files.length === 0) return;
  const subjectOf = await subjectsOfFiles(
    tx,
    files.map(({ fileId }) => fileId),
  );
  const rows = files.flatMap(({ fileId, mark }) => {
    const subjectId = subjectOf.get(fileId);
    return subjectId ? { subjectId, ...mark } : [];
  });
  if (rows.length === 0) return;
  await tx
    .insertInto('subject_patient')
    .columns(COLUMNS)
    .expression(tx.selectFrom(rowsOf('subject_patient', rows, 'given')).select(COLUMNS))
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

function wordsOf(text: string): string {
  const plain = text.normalize('NFKD').toLowerCase().replace(/\p{M}/gu, '');
  return (plain.match(/[\p{L}\d]+/gu) ?? []).sort().join(' ');
}
