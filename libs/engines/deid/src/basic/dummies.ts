// Values that satisfy a VR and say nothing (action D of PS3.15 E.1.1).
import { traitsOf, unpadded, type DataElement, type DataSet, type Vr } from '@larmor/dicom';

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

export function isDummy(text: string): boolean {
  return [TEXT, ...Object.values(BY_VR)].includes(unpadded(text));
}

export function writeDummy(owner: DataSet, element: DataElement): void {
  const { kind } = traitsOf(element.vr);
  if (kind === 'text') owner.setValues(element, [BY_VR[element.vr] ?? TEXT]);
  else owner.setBytes(element, Buffer.alloc(8));
}

export function addCode(owner: DataSet, sequence: DataElement, value: string, meaning: string): void {
  const item = owner.addItem(sequence);
  item.set(0x00080100, value);
  item.set(0x00080102, 'DCM');
  item.set(0x00080104, meaning);
}

/** One comment in place of a structured report's tree (PS3.3 C.17.3). */
export function writeDummyContent(owner: DataSet, sequence: DataElement, warnings: Set<string>): void {
  warnings.add('The content of a structured report was replaced, as the basic profile requires.');
  owner.setValues(sequence, []);
  const item = owner.addItem(sequence);
  item.set('RelationshipType', 'CONTAINS');
  item.set('ValueType', 'TEXT');
  addCode(item, item.add(0x0040a043), '121106', 'Comment');
  item.set('TextValue', TEXT);
}
