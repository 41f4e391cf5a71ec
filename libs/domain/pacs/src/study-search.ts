import type { FoundStudy, StudyQuery } from '@larmor/contracts';
import type { DataSet } from '@larmor/dicom';
import { findStudies, type Peer } from '@larmor/dicom-net';

export interface Match {
  study: FoundStudy;
  /** None if the PACS does not say. */
  sopClasses: string[];
}

/** Stops after `most`, and says whether there were more. */
export async function searchPacs(
  peer: Peer,
  query: StudyQuery,
  most: number,
): Promise<{ matches: Match[]; truncated: boolean }> {
  const [from, to] = [query.from, query.to].map((day) => day?.replaceAll('-', '') ?? '');
  const keys = {
    StudyDate: from === to ? (from ?? '') : `${from}-${to}`,
    AccessionNumber: query.accession ?? '',
    PatientID: query.patient_id ?? '',
    PatientName: query.patient_name ?? '',
    StudyInstanceUID: query.study_uid ?? '',
    StudyDescription: '',
    ModalitiesInStudy: '',
    SOPClassesInStudy: '',
    NumberOfStudyRelatedInstances: '',
  };
  const matches: Match[] = [];
  await findStudies(peer, keys, (found) => matches.push(matchOf(found)) <= most);
  return { matches: matches.slice(0, most), truncated: matches.length > most };
}

/** A PACS may ignore a key, or match it loosely, and a pull must never bring in another patient. */
export function isExactMatch(study: FoundStudy, { from, to, ...query }: StudyQuery): boolean {
  return (
    /^[\d.]{1,64}$/.test(study.study_uid) &&
    (['accession', 'patient_id', 'study_uid'] as const).every(
      (key) => query[key] === undefined || query[key] === study[key],
    ) &&
    (!from || study.date >= from) &&
    (!to || (study.date !== '' && study.date <= to))
  );
}

function matchOf(found: DataSet): Match {
  const text = (keyword: string): string => found.text(keyword) ?? '';
  const list = (keyword: string): string[] => text(keyword).split('\\').filter(Boolean);
  return {
    study: {
      study_uid: text('StudyInstanceUID'),
      accession: text('AccessionNumber'),
      patient_id: text('PatientID'),
      patient_name: text('PatientName'),
      date: text('StudyDate').replace(/^(\d{4})\.?(\d\d)\.?(\d\d)$/, '$1-$2-$3'),
      description: text('StudyDescription'),
      modalities: list('ModalitiesInStudy'),
      instances: Math.trunc(found.number('NumberOfStudyRelatedInstances') ?? 0) || null,
    },
    sopClasses: list('SOPClassesInStudy').filter((uid) => /^[\d.]{1,64}$/.test(uid)),
  };
}
