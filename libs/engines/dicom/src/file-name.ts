import { safeName, withinOneLevel } from '@larmor/text';
import type { DicomFile } from './read-dicom';

/** `{SOPInstanceUID}.{Modality}.dcm`, safe as a file name whatever the header holds. */
export function instanceFileName({ meta, dataSet }: Pick<DicomFile, 'meta' | 'dataSet'>): string {
  const uid = dataSet.text('SOPInstanceUID') ?? meta.text('MediaStorageSOPInstanceUID') ?? 'NA';
  const modality = dataSet.text('Modality') ?? 'NA';
  return safeName(withinOneLevel(`${uid.slice(0, 128)}.${modality.slice(0, 16)}.dcm`).replace(/^\./, '_'));
}
