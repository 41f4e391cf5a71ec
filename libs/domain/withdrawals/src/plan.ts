// Works out what a withdrawal covers. It changes and locks nothing.
import { groupBy } from '@larmor/concurrency';
import type { SiteSecret } from '@larmor/config';
import type { Queries } from '@larmor/db';
import type { LookupRow } from '@larmor/deid';
import {
  findContainers,
  keysWithSubjects,
  subjectsThatArrivedAs,
  type ContainerRow,
} from '@larmor/hierarchy';
import { findProfile, lookupTablesOf, profileInForce, type StoredTable } from '@larmor/profiles';
import type { WithdrawalOptions, WithdrawalResult } from '@larmor/runs';
import { describeSubjects, findCopies, PSEUDONYM, type Copy, type KnownSubject } from './copies';
import { isTheirRow } from './keep-out';
import { patientKey, traitKey } from './marks';
import type { ProjectKey, WithdrawnPatient } from './tables';

export const SITE_SCOPE = 'site';

export interface WithdrawalPlan extends Omit<WithdrawalResult, 'id' | 'table_rows'> {
  /** Those asked for, and the copies that go with them. */
  subjects: ContainerRow[];
  patient: WithdrawnPatient;
  /** What an export's own lookup table knows them by. */
  storedIds: string[];
}

export async function planWithdrawal(
  db: Queries,
  secret: SiteSecret,
  asked: ContainerRow[],
  { administers }: WithdrawalOptions,
): Promise<WithdrawalPlan> {
  const mayChange = (...scopes: (string | null)[]): boolean =>
    administers.some((scope) => scope === SITE_SCOPE || scopes.includes(scope));
  const own = await withOrigins(db, secret, await describeSubjects(db, secret, asked));
  const listedIds = new Set<string>();
  for await (const { table } of lookupTablesOf(db, secret))
    for (const { patientId } of table.rows) listedIds.add(patientId);
  const { copies, uncompared } = await findCopies(db, secret, own, listedIds);
  const outcomeOf = ({ subject: { row }, verdict }: Copy): WithdrawalResult['copies'][number]['outcome'] =>
    verdict !== 'same' ? verdict : mayChange(row.projectId, row.groupId) ? 'erased' : 'not-allowed';

  const subjects = [...own, ...copies.flatMap((copy) => (outcomeOf(copy) === 'erased' ? copy.subject : []))];
  const patient = await patientOf(db, secret, subjects, copies);
  const scopes = new Set(subjects.map(({ row }) => row.projectId!));
  const tablesLeft = new Set<string>();
  for await (const stored of lookupTablesOf(db, secret, { scopes: await profileScopesOf(db, subjects) })) {
    const scope = stored.containerId ?? SITE_SCOPE;
    if (learnFromTable(secret, patient, subjects, stored))
      (scopes.has(scope) || mayChange(scope) ? scopes : tablesLeft).add(scope);
  }
  return {
    subjects: subjects.map(({ row }) => row),
    patient,
    storedIds: subjects.flatMap(({ storedIds }) => storedIds),
    has_patient_id: patient.ids.length > 0,
    scopes: [...scopes],
    tables_left: [...tablesLeft],
    copies: copies.map((copy) => ({
      id: copy.subject.id,
      project_id: copy.subject.row.projectId!,
      outcome: outcomeOf(copy),
    })),
    uncompared_subjects: uncompared,
  };
}

/** Of a table, the rows that have one of these IDs. */
function rowsWithIds(secret: SiteSecret, rows: LookupRow[], ids: ProjectKey[]): LookupRow[] {
  const [projectIds, keys] = [
    [...new Set(ids.map(({ projectId }) => projectId))],
    new Set(ids.map(({ key }) => key)),
  ];
  return rows.filter(({ patientId }) =>
    projectIds.some((projectId) => keys.has(patientKey(secret, projectId, patientId))),
  );
}

/** Sessions may have been moved into a subject that was made by hand. Its patient is that of the one that they came in. */
async function withOrigins(
  db: Queries,
  secret: SiteSecret,
  subjects: KnownSubject[],
): Promise<KnownSubject[]> {
  const known: KnownSubject[] = [];
  for (const subject of subjects) {
    const labelKeys = subject.storedIds.map((id) => secret.keyedHash(subject.row.projectId!, 'label', id));
    const rows =
      subject.ids.length === 0 ? await subjectsThatArrivedAs(db, subject.row.projectId!, labelKeys) : [];
    const [origin, rival] = await describeSubjects(db, secret, rows);
    known.push(origin && !rival ? { ...subject, ids: origin.ids, marks: origin.marks } : subject);
  }
  return known;
}

async function patientOf(
  db: Queries,
  secret: SiteSecret,
  subjects: KnownSubject[],
  copies: Copy[],
): Promise<WithdrawnPatient> {
  // A further ID under a subject is the patient's, unless it has a subject of its own.
  const taken = await keysWithSubjects(
    db,
    subjects.flatMap(({ ids }) => ids.map(({ key }) => key)),
  );
  const ids = subjects.flatMap(({ ids, row }) =>
    ids.filter(({ key }) => key === row.sourceKey || ids.length === 1 || !taken.includes(key)),
  );
  const marks = subjects.flatMap(({ marks }) =>
    marks.filter((mark) => ids.some(({ key }) => key === mark.key)),
  );
  // What was exported may come back under its pseudonym.
  const pseudonyms = subjects.flatMap(({ storedIds, row: { projectId }, ids: own }) =>
    own.length === 1
      ? storedIds.flatMap((id) =>
          PSEUDONYM.test(id) ? { projectId: projectId!, key: patientKey(secret, projectId!, id) } : [],
        )
      : [],
  );
  return {
    ids: [...ids, ...pseudonyms],
    marks,
    issuers: [...new Set(marks.flatMap(({ issuer }) => issuer || []))],
    // Only a project that has both has had to tell them apart.
    otherMarks: copies.flatMap(({ subject, verdict }) =>
      verdict === 'differs' && subjects.some(({ row }) => row.projectId === subject.row.projectId)
        ? subject.marks
        : [],
    ),
    otherCodes: [],
    labels: subjects.flatMap(({ row, storedIds }) => [
      ...[row.label, ...storedIds].map((label) => secret.keyedHash(row.projectId!, 'label', label)),
      ...(row.arrivalKey ? [row.arrivalKey] : []),
    ]),
    studies: subjects.flatMap(({ studyKeys }) => studyKeys),
  };
}

/** Their projects, and the groups or site whose profile is in force there or made any of their files. Null is the site. */
async function profileScopesOf(db: Queries, subjects: KnownSubject[]): Promise<(string | null)[]> {
  const projects = await findContainers(
    db,
    subjects.map(({ row }) => row.projectId!),
  );
  const scopes = new Set<string | null>(projects.map(({ id }) => id));
  const used = [];
  for (const project of projects) used.push(await profileInForce(db, project));
  for (const id of new Set(subjects.flatMap(({ profileIds }) => profileIds)))
    used.push(await findProfile(db, id));
  for (const profile of used) if (profile) scopes.add(profile.containerId);
  return [...scopes];
}

/** Adds the issuers and further IDs that a table gives the patient, and who else has their ID. False if it lacks them. */
function learnFromTable(
  secret: SiteSecret,
  patient: WithdrawnPatient,
  subjects: KnownSubject[],
  { table }: StoredTable,
): boolean {
  const codes = new Set(subjects.flatMap(({ storedIds }) => storedIds));
  const issuerOf = ({ patientId, issuer }: LookupRow): string =>
    traitKey(secret, patientId, 'issuer', issuer);
  const hasTheirCode = ({ studyCode }: LookupRow): boolean => codes.has(studyCode);
  const listed =
    patient.ids.length > 0
      ? rowsWithIds(secret, table.rows, patient.ids)
      : table.rows.filter(
          (row) => hasTheirCode(row) || subjects.some(({ label }) => label === row.studyCode),
        );

  const theirCodes = new Set<string>();
  for (const namesakes of groupBy(listed, ({ patientId }) => patientId).values()) {
    const byIssuer = namesakes.filter((row) => patient.marks.some(({ issuer }) => issuer === issuerOf(row)));
    const chosen = [byIssuer, namesakes.filter(hasTheirCode)].find((rows) => rows.length > 0);
    for (const row of chosen ?? namesakes.filter((each) => isTheirRow(secret, patient, each)))
      theirCodes.add(row.studyCode);
    for (const { patientId, studyCode } of chosen ? namesakes : [])
      if (!theirCodes.has(studyCode)) patient.otherCodes.push(traitKey(secret, patientId, 'code', studyCode));
  }

  const projectId = subjects[0]!.row.projectId!;
  for (const row of table.rows.filter(({ studyCode }) => theirCodes.has(studyCode))) {
    const key = patientKey(secret, projectId, row.patientId);
    if (!patient.ids.some((id) => id.key === key)) patient.ids.push({ projectId, key });
    if (row.issuer && !patient.issuers.includes(issuerOf(row))) patient.issuers.push(issuerOf(row));
  }
  return theirCodes.size > 0;
}
