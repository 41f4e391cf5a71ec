// Finds the subjects, anywhere on the site, that are or may be the same patient as some others.
import { groupBy } from '@larmor/concurrency';
import type { SiteSecret } from '@larmor/config';
import { anyOf, type Queries } from '@larmor/db';
import {
  everyProjectId,
  findContainers,
  storedPatientsOf,
  subjectKeysIn,
  type ContainerRow,
  type SubjectKeys,
} from '@larmor/hierarchy';
import type { PatientMark } from '@larmor/intake';
import { agree, confirm, markOf, patientKey, siteKey } from './marks';
import type { ProjectKey } from './tables';

/** What the site knows of who a subject is. Only the marks and keys may be stored. */
export interface KnownSubject extends Omit<SubjectKeys, 'sourceKey'> {
  row: ContainerRow;
  /** The one that it was made for comes first. */
  ids: ProjectKey[];
  marks: PatientMark[];
  /** The PatientIDs in its stored headers, which a profile may have written. */
  storedIds: string[];
  profileIds: string[];
}

export interface Copy {
  subject: KnownSubject;
  /** Erasing the wrong person is as bad as keeping the right one, so one ID alone is not enough. */
  verdict: 'same' | 'unsure' | 'differs';
}

export interface CopySearch {
  copies: Copy[];
  /** How many subjects have no hash that theirs can be compared with. */
  uncompared: number;
}

/** As the built-in profiles and `hash` write them. Unlike a study code, one does not recur by chance. */
export const PSEUDONYM = /^[\da-f]{16}$/i;

export async function describeSubjects(
  db: Queries,
  secret: SiteSecret,
  rows: ContainerRow[],
): Promise<KnownSubject[]> {
  const ids = rows.map(({ id }) => id);
  const recorded = await db
    .selectFrom('subject_patient')
    .selectAll()
    .where('subjectId', '=', anyOf(ids))
    .execute();
  const headers = groupBy(await storedPatientsOf(db, ids), ({ subjectId }) => subjectId);
  const keys = await subjectKeysIn(db, { subjectIds: ids });
  return rows.map((row) => {
    const projectId = row.projectId!;
    const stored = headers.get(row.id) ?? [];
    const marks = [
      ...recorded.flatMap(({ subjectId, ...mark }) => (subjectId === row.id ? mark : [])),
      // A subject from before marks were kept still has them in what was stored as it came.
      ...stored.flatMap(({ id, isAsItCame, ...traits }) =>
        id && isAsItCame ? markOf(secret, projectId, { ...traits, id }) : [],
      ),
    ];
    const idKeys = new Set([row.sourceKey ?? [], marks.map(({ key }) => key)].flat());
    idKeys.delete(patientKey(secret, projectId, ''));
    return {
      ...keys.find(({ id }) => id === row.id)!,
      row,
      ids: [...idKeys].map((key) => ({ projectId, key })),
      marks,
      storedIds: [...new Set(stored.flatMap(({ id }) => id || []))],
      profileIds: [...new Set(stored.flatMap(({ deidProfileId }) => deidProfileId ?? []))],
    };
  });
}

/**
 * A subject's key is another in each project. So two are compared by their marks, or by a PatientID or study UID that
 * one has in the clear, or by what one key made of those in both. `listedIds` are the IDs in lookup tables.
 */
export async function findCopies(
  db: Queries,
  secret: SiteSecret,
  subjects: KnownSubject[],
  listedIds: Iterable<string>,
): Promise<CopySearch> {
  const projectIds = await everyProjectId(db);
  const search = new Search(secret, subjects);
  for (const id of [...listedIds, ...subjects.flatMap(({ storedIds }) => storedIds)]) search.consider(id);
  if (search.plainIds.size === 0)
    for (const projectId of projectIds)
      for (const { label } of await subjectKeysIn(db, { projectId })) search.consider(label);

  const marked = await db
    .selectFrom('subject_patient')
    .select(({ fn, eb }) => [
      'subjectId',
      fn<boolean>('bool_or', [eb('siteKey', '=', anyOf(search.siteKeys))]).as('matches'),
    ])
    .groupBy('subjectId')
    .execute();
  const matchesByMark = new Map(marked.map(({ subjectId, matches }) => [subjectId, matches]));
  const candidates: string[] = [];
  let uncompared = 0;
  for (const projectId of projectIds) {
    const isLinked = search.linksIn(projectId);
    const canCompare = search.plainIds.size > 0 || subjects.some(({ row }) => row.projectId === projectId);
    for (const other of await subjectKeysIn(db, { projectId })) {
      if (subjects.some(({ id }) => id === other.id)) continue;
      if (matchesByMark.get(other.id) || isLinked(other)) candidates.push(other.id);
      else if (other.sourceKey && !canCompare && !(search.siteKeys.length > 0 && matchesByMark.has(other.id)))
        uncompared++;
    }
  }
  const found = await describeSubjects(db, secret, await findContainers(db, candidates));
  for (const id of found.flatMap(({ storedIds }) => storedIds)) search.consider(id);
  const copies = found.map((subject) => ({ subject, verdict: search.verdictOn(subject) }));
  return { copies: copies.sort((a, b) => a.subject.id.localeCompare(b.subject.id)), uncompared };
}

class Search {
  /** The patient's IDs in the clear, where the site has them anywhere. */
  readonly plainIds = new Set<string>();
  /** Someone else's file may have been put under a subject, so only the ID that it was made for leads further. */
  private readonly ids: ProjectKey[];
  private readonly marks: PatientMark[];
  private readonly storedIds: string[];
  private readonly studyUids: Set<string>;
  private readonly studyKeys: Set<string>;

  constructor(
    private readonly secret: SiteSecret,
    private readonly subjects: KnownSubject[],
  ) {
    this.ids = subjects.flatMap(({ ids, row }) =>
      row.sourceKey ? ids.slice(0, 1) : ids.length === 1 ? ids : [],
    );
    this.marks = subjects.flatMap(({ marks }) => marks);
    this.storedIds = subjects.flatMap(({ storedIds }) => storedIds);
    this.studyUids = new Set(subjects.flatMap(({ studyUids }) => studyUids));
    this.studyKeys = new Set(subjects.flatMap(({ studyKeys }) => studyKeys));
  }

  get siteKeys(): string[] {
    return [
      ...this.marks.flatMap((mark) => (this.ids.some(({ key }) => key === mark.key) ? mark.siteKey : [])),
      ...[...this.plainIds].map((id) => siteKey(this.secret, id)),
    ];
  }

  consider(text: string): void {
    if (this.ids.some(({ projectId, key }) => patientKey(this.secret, projectId, text) === key))
      this.plainIds.add(text);
  }

  linksIn(projectId: string): (other: SubjectKeys) => boolean {
    const pseudonyms = this.storedIds.filter((id) => PSEUDONYM.test(id));
    const keys = new Set<string | null>([
      ...this.idKeysIn(projectId),
      ...pseudonyms.flatMap((id) => [
        patientKey(this.secret, projectId, id),
        this.secret.keyedHash(projectId, 'label', id),
      ]),
    ]);
    const sharesStudy = this.studiesIn(projectId);
    return (other) => keys.has(other.sourceKey) || keys.has(other.arrivalKey) || sharesStudy(other);
  }

  verdictOn(other: KnownSubject): Copy['verdict'] {
    const projectId = other.row.projectId!;
    const [idKeys, siteKeys] = [this.idKeysIn(projectId), this.siteKeys];
    const sharesStudy = this.studiesIn(projectId)(other);
    const hasTheirId = ({ key }: ProjectKey): boolean =>
      idKeys.includes(key) || other.marks.some((mark) => mark.key === key && siteKeys.includes(mark.siteKey));
    if (other.ids.length === 0 || !other.ids.every(hasTheirId))
      return sharesStudy && other.ids.length <= 1 && this.isDerived(other) ? 'same' : 'unsure';

    const fitting = other.marks.filter((mark) => this.marks.some((own) => agree(own, mark)));
    if (this.marks.length > 0 && fitting.length < other.marks.length)
      return fitting.length > 0 ? 'unsure' : 'differs';
    const isConfirmed = fitting.some((mark) => this.marks.some((own) => confirm(own, mark)));
    return isConfirmed || sharesStudy ? 'same' : 'unsure';
  }

  /** Whether both have one pseudonym, or one was imported from an export of the other. */
  private isDerived(other: KnownSubject): boolean {
    const cameAs = (ids: ProjectKey[], storedIds: string[]): boolean =>
      ids.some(({ projectId, key }) =>
        storedIds.some((id) => patientKey(this.secret, projectId, id) === key),
      );
    return (
      other.storedIds.some((id) => PSEUDONYM.test(id) && this.storedIds.includes(id)) ||
      cameAs(other.ids, this.storedIds) ||
      cameAs(this.ids, other.storedIds)
    );
  }

  private idKeysIn(projectId: string): string[] {
    return [
      ...this.ids.flatMap((id) => (id.projectId === projectId ? id.key : [])),
      ...[...this.plainIds].map((id) => patientKey(this.secret, projectId, id)),
    ];
  }

  private studiesIn(projectId: string): (other: Pick<SubjectKeys, 'studyKeys' | 'studyUids'>) => boolean {
    const studyKey = (inProject: string, uid: string): string =>
      this.secret.keyedHash(inProject, 'study', uid);
    const keys = new Set([...this.studyKeys, ...[...this.studyUids].map((uid) => studyKey(projectId, uid))]);
    const ownProjects = [...new Set(this.subjects.map(({ row }) => row.projectId!))];
    return ({ studyKeys, studyUids }) =>
      studyKeys.some((key) => keys.has(key)) ||
      studyUids.some(
        (uid) => this.studyUids.has(uid) || ownProjects.some((own) => this.studyKeys.has(studyKey(own, uid))),
      );
  }
}
