// Brings text into line with SpecificCharacterSet after either has changed.
import { characterSetFor, DEFAULT_CHARACTER_SET, isPlainAscii, type CharacterSet } from './character-set';
import type { DataSet } from './data-set';
import { DicomError } from './dicom-error';
import { describeTag } from './dictionary';
import { SPECIFIC_CHARACTER_SET } from './tag';
import { padded, unpadded } from './values';
import { traitsOf } from './vr';

/** Re-encodes only the values that would otherwise be misread. Throws if one does not fit. */
export function transcode(dataSet: DataSet, inherited: CharacterSet = DEFAULT_CHARACTER_SET): void {
  const declared = dataSet.text(SPECIFIC_CHARACTER_SET);
  const target = declared === undefined ? inherited : characterSetFor(declared);
  for (const element of dataSet.elements) {
    for (const item of element.items ?? []) transcode(item, target);
    const current = element.characterSet ?? dataSet.characterSet;
    const isText = traitsOf(element.vr).localized || element.characterSet !== undefined;
    if (current === target || !isText || isPlainAscii(element.latin1 ?? '')) continue;
    const bytes = target.encode(unpadded(dataSet.decode(element), true), element.vr);
    if (!bytes)
      throw new DicomError(`${describeTag(element.tag)} has characters that the file's character set lacks.`);
    dataSet.setBytes(element, padded(bytes, element.vr));
  }
  dataSet.ownCharacterSet = target;
  dataSet.needsTranscoding = false;
}
