// Builds small cohorts in memory, de-identifies them and scans them.
import { Deidentifier, loadProfile } from '@larmor/deid';
import { bufferSource, buildDicom, type DicomElements } from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import type { ScanItem } from './items';
import type { EvidenceReport, Level } from './report';
import { scanForEvidence } from './scan';

export type Files = Record<string, Buffer | string>;

/** Each `number` is another study, with other pixels. */
export function image(elements: DicomElements = {}, number = 1): Buffer {
  const root = `1.3.12.2.1107.5.2.43.67093.${number}`;
  return buildDicom({
    ...{ SOPClassUID: '1.2.840.10008.5.1.4.1.1.4', Modality: 'MR', BodyPartExamined: 'KNEE' },
    ...{ StudyInstanceUID: `${root}.1`, SeriesInstanceUID: `${root}.2`, SOPInstanceUID: `${root}.3` },
    ...{ PatientName: 'Vantongeren^Isolde', PatientID: 'MRN0048213377', PatientBirthDate: '19571123' },
    ...{ StudyDate: '20210304', SeriesDate: '20210304', StudyTime: '101500', SeriesDescription: 'sag pd fs' },
    PixelData: Buffer.from(String(number).padStart(16)),
    ...elements,
  });
}

/** `section` is what goes under `dicom:`. */
export async function deidentify(files: Files, section: object): Promise<Files> {
  const deidentifier = new Deidentifier(loadProfile(JSON.stringify({ dicom: section })), {
    secret: Buffer.from('key'),
  });
  const outputs: Files = {};
  for (const content of Object.values(files)) {
    const { chunks } = await deidentifier.deidentify(bufferSource(Buffer.from(content)));
    outputs[`${Object.keys(outputs).length}.dcm`] = await buffer(chunks());
  }
  return outputs;
}

export function itemsOf(files: Files, extra: object = {}): ScanItem[] {
  return Object.entries(files).map(([path, content]) => {
    const source = bufferSource(Buffer.from(content));
    return { kind: 'file', path, size: source.size, open: (use) => use(source), ...extra };
  });
}

export function scan(files: Files, against?: Files): Promise<EvidenceReport> {
  return scanForEvidence(itemsOf(files), { target: 'shared', against: against && itemsOf(against) });
}

/** Each as "kind where". */
export function concernsOf({ concerns }: EvidenceReport, level: Level = 'finding'): string[] {
  const ofLevel = concerns.filter((concern) => concern.level === level);
  return [...new Set(ofLevel.map(({ kind, where }) => `${kind} ${where}`.trim()))].sort();
}
