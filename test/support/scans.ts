import { buildDicom } from '@larmor/dicom';

/** One MR instance. The numbers decide its UIDs; any other key is an element. */
export function instance({ patient = 1, study = 1, series = 1, number = 1, ...elements } = {}) {
  const studyUid = `1.2.826.0.1.3680043.10.999.${patient}.${study}`;
  return buildDicom({
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.4',
    SOPInstanceUID: `${studyUid}.${series}.${number}`,
    StudyInstanceUID: studyUid,
    SeriesInstanceUID: `${studyUid}.${series}`,
    PatientID: `P${patient}`,
    PatientName: `PHANTOM^N${patient}`,
    Modality: 'MR',
    StudyDate: '20240301',
    StudyDescription: `Visit ${study}`,
    SeriesDescription: 'T1',
    SeriesNumber: series,
    InstanceNumber: number,
    PixelData: Buffer.alloc(64, number),
    ...elements,
  });
}

/** Files for `folderOf`: `instances` in each of `seriesCount` series. */
export function scans(seriesCount, instances, elements = {}) {
  const files = {};
  for (let series = 1; series <= seriesCount; series++) {
    for (let number = 1; number <= instances; number++) {
      files[`s${series}/i${number}`] = instance({ series, number, ...elements });
    }
  }
  return files;
}

/** Two people with one PatientID, as elements for `instance`. */
export const NORTH = {
  PatientName: 'Quillfeather^Ottoline',
  IssuerOfPatientID: 'NORTH',
  PatientBirthDate: '19610423',
  PatientSex: 'F',
};
export const SOUTH = {
  study: 2,
  PatientName: 'Marrowby^Casimir',
  IssuerOfPatientID: 'SOUTH',
  PatientBirthDate: '19881102',
  PatientSex: 'M',
};
