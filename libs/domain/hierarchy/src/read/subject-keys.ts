// What a subject can be known again by. Deleted ones count, since they are still stored.
import { anyOf, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import type { ContainerRow } from '../tables';

export interface SubjectKeys extends Pick<ContainerRow, 'id' | 'label' | 'sourceKey' | 'arrivalKey'> {
  /** Of its sessions: as stored, and as keyed hashes of the source's. */
  studyUids: string[];
  studyKeys: string[];
}

export interface StoredPatient {
  subjectId: string;
  deidProfileId: string | null;
  /** It was imported, and no profile of the site's has been through it. */
  isAsItCame: boolean;
  id: string;
  issuer: string;
  birthDate: string;
  sex: string;
  name: string;
}

/** Oldest first. */
export async function everyProjectId(db: Queries): Promise<string[]> {
  const projects = await db
    .selectFrom('container')
    .select('id')
    .where('level', '=', 'project')
    .orderBy('id')
    .execute();
  return projects.map(({ id }) => id);
}

export function subjectKeysIn(
  db: Queries,
  where: { projectId: string } | { subjectIds: string[] },
): Promise<SubjectKeys[]> {
  const subjects = db
    .selectFrom('container as subject')
    .leftJoin('container as session', (join) =>
      join.onRef('session.parentId', '=', 'subject.id').on('session.level', '=', 'session'),
    )
    .select(['subject.id', 'subject.label', 'subject.sourceKey', 'subject.arrivalKey'])
    .select([
      sql<string[]>`array_remove(array_agg(nullif(session.fields->>'uid', '')), NULL)`.as('studyUids'),
      sql<string[]>`array_remove(array_agg(session."sourceKey"), NULL)`.as('studyKeys'),
    ])
    .where('subject.level', '=', 'subject')
    .groupBy('subject.id');
  return (
    'projectId' in where
      ? subjects.where('subject.parentId', '=', where.projectId)
      : subjects.where('subject.id', '=', anyOf(where.subjectIds))
  ).execute();
}

export function subjectsThatArrivedAs(
  db: Queries,
  projectId: string,
  arrivalKeys: string[],
): Promise<ContainerRow[]> {
  return db
    .selectFrom('container')
    .selectAll()
    .where('parentId', '=', projectId)
    .where('level', '=', 'subject')
    .where('arrivalKey', '=', anyOf(arrivalKeys))
    .execute();
}

/** Those of the keys that a subject was made for. */
export async function keysWithSubjects(db: Queries, sourceKeys: string[]): Promise<string[]> {
  const subjects = await db
    .selectFrom('container')
    .select('sourceKey')
    .where('level', '=', 'subject')
    .where('sourceKey', '=', anyOf(sourceKeys))
    .execute();
  return subjects.flatMap(({ sourceKey }) => sourceKey ?? []);
}

/** The different patients in the headers that these subjects' files arrived with. */
export function storedPatientsOf(db: Queries, subjectIds: string[]): Promise<StoredPatient[]> {
  const keywords = {
    id: 'PatientID',
    issuer: 'IssuerOfPatientID',
    birthDate: 'PatientBirthDate',
    sex: 'PatientSex',
    name: 'PatientName',
  };
  return db
    .selectFrom('container')
    .innerJoin('file', 'file.parentId', 'container.id')
    .innerJoin('file_version as version', 'version.fileId', 'file.id')
    .innerJoin('header', (join) =>
      join.onRef('header.fileId', '=', 'file.id').onRef('header.id', '=', 'version.headerId'),
    )
    .select(['container.subjectId', 'version.deidProfileId'])
    .select(sql`version."deidProfileId" IS NULL AND version.origin->>'type' = 'import'`.as('isAsItCame'))
    .select(
      Object.entries(keywords).map(([name, keyword]) =>
        sql`coalesce(header.dicom->>${sql.lit(keyword)}, '')`.as(name),
      ),
    )
    .distinct()
    .where('container.subjectId', '=', anyOf(subjectIds))
    .$castTo<StoredPatient>()
    .execute();
}

/** By the file's id. A file above any subject is left out. */
export async function subjectsOfFiles(db: Queries, fileIds: string[]): Promise<Map<string, string>> {
  const files = await db
    .selectFrom('file')
    .innerJoin('container', 'container.id', 'file.parentId')
    .select(['file.id', 'container.subjectId'])
    .where('file.id', '=', anyOf(fileIds))
    .execute();
  return new Map(files.flatMap(({ id, subjectId }) => (subjectId ? [[id, subjectId] as const] : [])));
}
