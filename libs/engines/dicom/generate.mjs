// Derives compact dictionaries from dcmjs at build time: loading dcmjs itself would cost every thread 100 ms.
import dictionary from 'dcmjs/dictionary';
import { mkdirSync, writeFileSync } from 'node:fs';

// DCMTK's codes for "one of several". Implicit VR reads the first two as OW (PS3.5 A.1).
const AMBIGUOUS_VRS = { ox: 'OW', lt: 'OW', xs: 'US', up: 'UL' };

// Entries that dcmjs lacks or has wrong, from PS3.6.
const CORRECTIONS = {
  '00020026': 'URSourcePresentationAddress',
  '00020027': 'URSendingPresentationAddress',
  '00020028': 'URReceivingPresentationAddress',
  '00221642': 'ULNumberOfBscansPerFrame',
  '0040A803': 'ULNumberOfTableColumns',
  '00660040': 'OLLongPrimitivePointIndexList',
  '00660041': 'OLLongTrianglePointIndexList',
  '00660042': 'OLLongEdgePointIndexList',
  '00660043': 'OLLongVertexPointIndexList',
  '006862F0': 'SQViewOrientationModifierCodeSequence',
  '0070150C': 'ULNumberOfVolumetricCurvePoints',
  '00760034': 'SQComponentTypeCodeSequence',
};

const standard = new Map();
const privates = new Map();
for (const [key, { vr: code, name }] of Object.entries(dictionary)) {
  const vr = AMBIGUOUS_VRS[code] ?? code;
  if (!/^[A-Z]{2}$/.test(vr ?? '')) continue;
  const keyword = (name ?? '').replace('RETIRED_', '');
  const [, group, element] = /^\((\w{4})(?:-[56]0FF)?,(\w{4})\)$/.exec(key) ?? [];
  if (group && keyword !== 'undefined') standard.set(group + element, vr + keyword);
  const [, privateGroup, creator, offset] = /^\((\w{4}),"(.+)",(?:10)?(\w{2})\)$/.exec(key) ?? [];
  if (creator) privates.set((privateGroup + offset).toUpperCase() + creator, `${vr}\t${keyword}`);
}
for (const [tag, entry] of Object.entries(CORRECTIONS)) standard.set(tag, entry);

const lines = (entries, separator) =>
  JSON.stringify([...entries].map((pair) => pair.join(separator)).join('\n'));
const folder = new URL('src/generated/', import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL('dictionaries.ts', folder),
  `// Written by generate.mjs from the dictionaries of dcmjs (MIT licence).
export const STANDARD_ELEMENTS: string = ${lines(standard, '')};
export const PRIVATE_ELEMENTS: string = ${lines(privates, '\t')};
`,
);
