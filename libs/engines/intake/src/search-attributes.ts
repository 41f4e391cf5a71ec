// What is noted of each stored series, so that DICOMweb can search without opening a zip.
import type { DataSet } from '@larmor/dicom';
import type { StoredUids } from './staging';

/** Those of PS3.18 tables 10.6.3-3 and 10.6.3-4 that are in a header, and a few that viewers show. */
export const SEARCH_ATTRIBUTES = {
  study: [
    'StudyInstanceUID',
    'StudyDate',
    'StudyTime',
    'StudyID',
    'StudyDescription',
    'AccessionNumber',
    'ReferringPhysicianName',
    'PatientName',
    'PatientID',
    'PatientBirthDate',
    'PatientSex',
  ],
  series: [
    'SeriesInstanceUID',
    'Modality',
    'SeriesNumber',
    'SeriesDescription',
    'SeriesDate',
    'SeriesTime',
    'ProtocolName',
    'BodyPartExamined',
    'PerformedProcedureStepStartDate',
    'PerformedProcedureStepStartTime',
  ],
};

const LONGEST_VALUE = 256;

export function searchAttributes(header: DataSet): Record<string, string> {
  const keywords = [...SEARCH_ATTRIBUTES.study, ...SEARCH_ATTRIBUTES.series];
  return Object.fromEntries(
    keywords.flatMap((keyword) => {
      const text = storableText(header, keyword);
      return text ? [[keyword, text]] : [];
    }),
  );
}

/** Nothing if a profile has removed one of the three UIDs that make up its address. */
export function storedUidsOf(header: DataSet): StoredUids | undefined {
  const [study, seriesUid, uid, sopClass] = [
    'StudyInstanceUID',
    'SeriesInstanceUID',
    'SOPInstanceUID',
    'SOPClassUID',
  ].map((keyword) => storableText(header, keyword));
  return study && seriesUid && uid ? { seriesUid, uid, sopClass: sopClass ?? null } : undefined;
}

function storableText(header: DataSet, keyword: string): string | undefined {
  return header
    .text(keyword)
    ?.slice(0, LONGEST_VALUE)
    .replace(/\0|\p{Cs}/gu, '');
}
