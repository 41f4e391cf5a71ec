// Values that satisfy a VR and say nothing (action D of PS3.15 E.1.1).
import { traitsOf, unpadded, type DataElement, type DataSet, type Vr } from '@larmor/dicom';
import type { FileContext } from '../dicom/file-context';

const TEXT = 'ANONYMIZED';
const BY_VR: Partial<Record<Vr, string>> = {
  AS: '000D',
  DA: '19000101',
  DS: '0',
  DT: '19000101000000',
  IS: '0',
  PN: `${TEXT}^`,
  TM: '000000',
  UR: 'about:blank',
};
/** TimezoneOffsetFromUTC has a format, and LongCodeValue must be longer than 16 characters. */
const BY_TAG = new Map([
  [0x00080201, '+0000'],
  [0x00080119, `${TEXT} ${TEXT}`],
]);
const REFERENCED_DATE_TIME = 0x0040a13a;

export function isDummy(text: string): boolean {
  return [TEXT, ...Object.values(BY_VR), ...BY_TAG.values()].includes(unpadded(text));
}

export function writeDummy(owner: DataSet, element: DataElement): void {
  const { tag, vr } = element;
  if (traitsOf(vr).kind !== 'text') return owner.setBytes(element, Buffer.alloc(8));
  // A range of time needs both its ends (PS3.3 C.18.7).
  const count = tag === REFERENCED_DATE_TIME ? Math.max(1, owner.values(element).length) : 1;
  owner.setValues(element, new Array<string>(count).fill(BY_VR[vr] ?? BY_TAG.get(tag) ?? TEXT));
}

export function addCode(owner: DataSet, sequence: DataElement, value: string, meaning: string): void {
  const item = owner.addItem(sequence);
  item.set(0x00080100, value);
  item.set(0x00080102, 'DCM');
  item.set(0x00080104, meaning);
}

/** The root of a procedure log contains only timed entries, and that of a chest or colon CAD report no text (PS3.3 A.35). */
const CONTAINS_NO_COMMENT = /\.88\.(40|65|69)$/;

/** One comment in place of a structured report's tree (PS3.3 C.17.3). */
export function writeDummyContent(
  owner: DataSet,
  sequence: DataElement,
  { sopClass, warnings }: FileContext,
): void {
  warnings.add(
    'The content of a structured report was replaced. To keep it, use the option clean-structured-content.',
  );
  owner.setValues(sequence, []);
  const item = owner.addItem(sequence);
  item.set('RelationshipType', CONTAINS_NO_COMMENT.test(sopClass) ? 'HAS OBS CONTEXT' : 'CONTAINS');
  item.set('ValueType', 'TEXT');
  addCode(item, item.add(0x0040a043), '121106', 'Comment');
  item.set('TextValue', TEXT);
}
