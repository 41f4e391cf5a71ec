// Who is who in a project. An import's sightings are gone through in the source's order before any is judged, so who
// is first does not depend on which worker is, and a dry run says what the import would.
import { groupBy } from '@larmor/concurrency';
import { anyOf, lockName, rowsOf, type Queries } from '@larmor/db';
import type { ContainerRow } from '@larmor/hierarchy';
import {
  DecisionError,
  PatientRecord,
  type Answer,
  type Answers,
  type Decision,
  type Sighting,
} from '@larmor/intake';
import type { RunRow } from '@larmor/runs';
import { sql } from 'kysely';
import { isDeepStrictEqual } from 'node:util';
import type { KnownPatientTable } from './tables';

export interface ScannedSighting {
  sighting: Sighting;
  /** Of the files that have it, the path that sorts first. */
  firstPath: string;
}

export type ErasedSubject = Pick<ContainerRow, 'id' | 'projectId' | 'sourceKey' | 'arrivalKey'>;

/** Some of a project's patient IDs, as one import sees them. */
export class KnownPeople {
  private readonly records = new Map<string, PatientRecord>();
  private readonly sightings = new Map<string, Sighting>();
  private readonly unsettled = new Map<string, Sighting>();

  private constructor(
    private readonly stored: Map<string, unknown>,
    patientKeys: string[],
  ) {
    for (const key of patientKeys)
      this.records.set(key, new PatientRecord(structuredClone(stored.get(key)) as PatientRecord['people']));
  }

  /** For a preview, which changes nothing. */
  static async read(db: Queries, projectId: string, patientKeys: string[]): Promise<KnownPeople> {
    const keys = [...new Set(patientKeys)];
    const rows = await db
      .selectFrom('known_patient')
      .select(['patientKey', 'people'])
      .where('projectId', '=', projectId)
      .where('patientKey', '=', anyOf(keys))
      .execute();
    return new KnownPeople(new Map(rows.map(({ patientKey, people }) => [patientKey, people])), keys);
  }

  /** Call with the run shared or locked. Until `tx` ends, no other import into the project gets past this. */
  static async lock(tx: Queries, run: RunRow, patientKeys: string[]): Promise<KnownPeople> {
    await lockPeople(tx, run.projectId);
    const known = await KnownPeople.read(tx, run.projectId, patientKeys);
    const rows = await tx
      .selectFrom('import_sighting')
      .select('sighting')
      .where('runId', '=', run.id)
      .where('patientKey', '=', anyOf([...known.records.keys()]))
      .orderBy('firstPath')
      .orderBy('position')
      .execute();
    for (const { sighting } of rows) {
      known.sightings.set(sighting.id, sighting);
      known.recordOf(sighting).admit(sighting);
    }
    return known;
  }

  answer(sightings: Sighting[]): Answers {
    const answers: Answers = {};
    for (const sighting of sightings) {
      const answer: Answer = (answers[sighting.id] ??= this.recordOf(sighting).admit(sighting));
      if (answer.doubt) this.unsettled.set(sighting.id, sighting);
    }
    return answers;
  }

  /** In the source's order, so that a second sighting of one newcomer finds the person that the first has made. */
  decide(ids: Set<string>, decision: Decision): void {
    for (const sighting of this.sightings.values()) {
      const refusal = ids.has(sighting.id) && this.recordOf(sighting).admit(sighting, decision).doubt;
      if (refusal) throw new DecisionError(refusal);
    }
  }

  isInDoubt(id: string): boolean {
    const sighting = this.sightings.get(id);
    return sighting !== undefined && this.recordOf(sighting).admit(sighting).doubt !== undefined;
  }

  /**
   * `subject` is the id of a subject, or the `arrivalKey` that it has or will have. False if someone else with that
   * patient ID is there too.
   */
  fileUnder(sighting: Sighting, { mark }: Answer, subject: string): boolean {
    const { people } = this.recordOf(sighting);
    const person = people.find((each) => each.mark === mark);
    if (person && !person.subjects?.includes(subject)) (person.subjects ??= []).push(subject);
    return !people.some((other) => other !== person && other.subjects?.includes(subject));
  }

  /** A dry run leaves the project as it is, and keeps `met` for its own later batches. */
  async save(tx: Queries, run: RunRow, met: Sighting[] = []): Promise<void> {
    const kept = run.dryRun ? new Map(met.map((each) => [each.id, each])) : this.unsettled;
    if (kept.size > 0)
      await insertSightings(
        tx,
        run.id,
        [...kept.values()].map((sighting) => ({ sighting })),
      );
    const changed = [...this.records]
      .filter(([key, { people }]) => people.length > 0 && !isDeepStrictEqual(people, this.stored.get(key)))
      .map(([patientKey, { people }]) => ({ projectId: run.projectId, patientKey, people }));
    if (!run.dryRun) await savePatients(tx, changed);
  }

  private recordOf({ patient }: Sighting): PatientRecord {
    const record = this.records.get(patient);
    if (!record) throw new Error('A patient was asked about without being read.');
    return record;
  }
}

/** What another system sends has no path that means anything, and goes by the order in which it came. */
export async function noteSightings(tx: Queries, run: RunRow, scanned: ScannedSighting[]): Promise<void> {
  if (scanned.length === 0 || run.finishedAt) return;
  await insertSightings(tx, run.id, run.via ? scanned.map((each) => ({ ...each, firstPath: '' })) : scanned);
}

/** Does nothing while a file of the run still waits to be staged. Call once all its uploads are scanned. */
export async function releaseSightings(db: Queries, runId: string): Promise<void> {
  await db
    .deleteFrom('import_sighting')
    .where('runId', '=', runId)
    .where(({ not, exists, selectFrom }) =>
      not(exists(selectFrom('import_unit').select('id').where('runId', '=', runId))),
    )
    .execute();
}

/** Those who were filed under these subjects, which have just been erased, and under no other. */
export async function forgetPeople(tx: Queries, subjects: ErasedSubject[]): Promise<void> {
  if (subjects.length === 0) return;
  const erased = new Set(subjects.flatMap(({ id, arrivalKey }) => [id, arrivalKey ?? id]));
  const patientKeys = new Set(subjects.flatMap(({ sourceKey }) => sourceKey ?? []));
  // In any project, since a subject may have been moved. No two projects have a key in common.
  const theirs = tx
    .selectFrom('known_patient')
    .selectAll()
    .where(
      sql<boolean>`"patientKey" = ${anyOf([...patientKeys])}
        OR jsonb_path_query_array(people, '$[*].subjects[*]') ?| ${[...erased]}::text[]`,
    );
  const projects = groupBy(await theirs.execute(), ({ projectId }) => projectId);
  for (const projectId of [...projects.keys()].sort()) await lockPeople(tx, projectId);

  const rows = (await theirs.execute()).map((row) => ({
    ...row,
    people: row.people.flatMap((person) => {
      if (!person.subjects) return patientKeys.has(row.patientKey) && row.people.length === 1 ? [] : person;
      const left = person.subjects.filter((subject) => !erased.has(subject));
      return left.length > 0 ? { ...person, subjects: left } : [];
    }),
  }));
  const gone = rows.flatMap(({ patientKey, people }) => (people.length > 0 ? [] : patientKey));
  await tx.deleteFrom('known_patient').where('patientKey', '=', anyOf(gone)).execute();
  await tx
    .deleteFrom('import_sighting')
    .where('patientKey', '=', anyOf([...patientKeys]))
    .execute();
  await savePatients(
    tx,
    rows.filter(({ people }) => people.length > 0),
  );
}

function lockPeople(tx: Queries, projectId: string): Promise<void> {
  return lockName(tx, `people of ${projectId}`);
}

type KnownPatient = Omit<KnownPatientTable, 'people'> & Pick<PatientRecord, 'people'>;

async function savePatients(tx: Queries, rows: KnownPatient[]): Promise<void> {
  if (rows.length === 0) return;
  await sql`INSERT INTO known_patient SELECT * FROM ${rowsOf('known_patient', rows, 'given')}
    ON CONFLICT ("projectId", "patientKey") DO UPDATE SET people = excluded.people`.execute(tx);
}

/** One with no path comes after those that were scanned. */
async function insertSightings(
  tx: Queries,
  runId: string,
  given: { sighting: Sighting; firstPath?: string }[],
): Promise<void> {
  const rows = given.map((each) => ({
    ...each,
    runId,
    patientKey: each.sighting.patient,
    id: each.sighting.id,
  }));
  const columns = sql`"runId", "patientKey", id, "firstPath", sighting`;
  await sql`INSERT INTO import_sighting (${columns}) SELECT ${columns} FROM ${rowsOf('import_sighting', rows, 'given')}
    ON CONFLICT ("runId", "patientKey", id) DO UPDATE
    SET "firstPath" = least(import_sighting."firstPath", excluded."firstPath"), sighting = excluded.sighting`.execute(
    tx,
  );
}
