// Action C of PS3.15 E.1.1, for text: the meaning stays and the identifiers go.
import { isPlainAscii, padded, type DataElement, type DataSet } from '@larmor/dicom';
import type { Identifiers } from '../dicom/identifiers';
import { hasOneKind, kindOfText, type TextKind } from '../dicom/text-kinds';
import { writeDummy } from './dummies';

export function cleanText(
  owner: DataSet,
  element: DataElement,
  identifiers: Identifiers,
  givenKind?: TextKind,
): void {
  // Most text is that of the file before.
  const [raw, { lastClean }] = [element.latin1 ?? '', identifiers];
  if (lastClean.get(element.tag) === raw) return;
  const kind = givenKind ?? kindOfText(owner, element);
  const before = owner.values(element);
  const after = before.map((value) => identifiers.clean(value, kind));
  if (after.every((value, index) => value === before[index])) {
    // Otherwise the same bytes could be read more strictly elsewhere.
    if (isPlainAscii(raw) && !givenKind && (kind === 'typed' || hasOneKind(element.tag)))
      lastClean.set(element.tag, raw);
    return;
  }
  // The element may be one that must have a value.
  if (after.join('') === '') return writeDummy(owner, element);

  const text = after.join('\\');
  // The source may hold characters that its own character set lacks; those were read as Latin-1.
  const bytes =
    owner.characterSet.encode(text, element.vr) ??
    Buffer.from(text.replace(/[\u0100-\uffff]/g, '?'), 'latin1');
  owner.setBytes(element, padded(bytes, element.vr));
}
