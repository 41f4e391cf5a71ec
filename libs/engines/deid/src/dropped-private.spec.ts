// Private elements that a profile drops are stepped over unread, unless the changes are to be explained.
import { buildDicom, bufferSource, TRANSFER_SYNTAX } from '@larmor/dicom';
import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { engine } from './spec-support';

const privateBlock = {
  '00190000': 0,
  '00190010': 'SIEMENS MR HEADER',
  '00191008': { vr: 'CS', value: 'MARKER' },
  '0019100A': { vr: 'US', value: 36 },
  '00191011': { vr: 'PN', value: 'MARKER^KIN' },
  '00191012': { vr: 'OB', value: Buffer.from('MARKER') },
};
const item = { ...privateBlock, CodeMeaning: 'KIN' };
const elements = {
  SOPClassUID: '1.2.840.10008.5.1.4.1.1.4',
  SOPInstanceUID: '1.2.3',
  PatientName: 'MARKER',
  SeriesDescription: 'T1 KIN',
  AnatomicRegionSequence: [item, privateBlock],
  ...privateBlock,
  '00191080': { vr: 'SQ', value: [item] },
  PixelData: Buffer.alloc(8),
};
const files = Object.values(TRANSFER_SYNTAX).flatMap((transferSyntax) =>
  [false, true].map((undefinedLengths) => buildDicom(elements, { transferSyntax, undefinedLengths })),
);

/** Sorted, since where a damaged file breaks the order of tags, a dropped element can move an added one. */
const outcomeOf = (deidentifier, bytes, explain) =>
  deidentifier.deidentify(bufferSource(bytes), { explain }).then(
    async ({ chunks, warnings }) => ({ warnings, bytes: (await buffer(chunks())).sort().toString('hex') }),
    ({ name }) => name,
  );

it.each([
  'extends: basic',
  'extends: basic\noptions: [clean-descriptors]',
  'extends: basic\ndicom: {fields: [{name: AnatomicRegionSequence, keep: true}]}',
  'dicom: {remove-private-tags: true, fields: [{name: PatientName, remove: true}]}',
  'dicom: {remove-private-tags: true, fields: [{name: "(0019,SIEMENS MR HEADER,08)", keep: true}]}',
  'dicom: {remove-private-tags: true, fields: [{name: "00191008", keep: true}]}',
  'dicom: {remove-private-tags: true, fields: [{regex: "0019.*", keep: true}]}',
])('gives the same bytes and warnings either way, for whole and damaged files, under %s', async (profile) => {
  const deidentifier = engine(profile);
  expect(await outcomeOf(deidentifier, files[0])).toHaveProperty('bytes');
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
  const property = fc.asyncProperty(fc.constantFrom(...files), edits, async (file, changes) => {
    const bytes = Buffer.from(file);
    for (const [at, value] of changes) bytes[132 + (at % (bytes.length - 132))] = value;
    expect(await outcomeOf(deidentifier, bytes)).toEqual(
      await outcomeOf(deidentifier, bytes, () => undefined),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});
