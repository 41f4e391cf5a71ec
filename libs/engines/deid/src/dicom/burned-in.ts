// Identifiers in pixels or in an embedded document are beyond any header rule, so a person must look.
import type { DataSet } from '@larmor/dicom';
import { DeidHold } from '../errors';
import type { DicomSection } from '../profile/profile';
import type { FileContext } from './file-context';

const ENCAPSULATED_DOCUMENT = 0x00420011;
const ENCAPSULATED_DOCUMENT_LENGTH = 0x00420015;
// Storage SOP classes (PS3.4 B.5).
const DOCUMENT_CLASS = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.104\./;
const CAPTURE_OR_ULTRASOUND_CLASS = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.[367](\.|$)/;

export function checkBurnedIn(
  dataSet: DataSet,
  section: DicomSection,
  released: boolean,
  context: FileContext,
): void {
  const annotation = dataSet.text(0x00280301)?.toUpperCase();
  if (section.burnedIn === 'keep') {
    if (annotation === 'YES')
      context.exceptions.identityShown = 'BurnedInAnnotation is YES and the pixels are kept';
    return;
  }
  // In any other class of object, the built-in profiles replace the document, so nothing is left to review.
  const isDocument =
    DOCUMENT_CLASS.test(context.sopClass) ||
    (dataSet.get(ENCAPSULATED_DOCUMENT) !== undefined &&
      (!section.basic || dataSet.text('Modality') === 'DOC'));

  if (released) {
    if (isDocument) context.settled.add(ENCAPSULATED_DOCUMENT).add(ENCAPSULATED_DOCUMENT_LENGTH);
  } else if (isDocument) {
    throw new DeidHold(
      'burned-in',
      'It is an encapsulated document, whose content may identify the patient.',
    );
  } else if (annotation === 'YES') {
    throw new DeidHold('burned-in', 'BurnedInAnnotation is YES, so its pixels may identify the patient.');
  } else if (CAPTURE_OR_ULTRASOUND_CLASS.test(context.sopClass) || dataSet.text('Modality') === 'US') {
    context.warnings.add(
      'Secondary capture and ultrasound images often have text in their pixels. Look at them.',
    );
  }
}
