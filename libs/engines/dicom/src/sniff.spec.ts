import fc from 'fast-check';
import { gzipSync } from 'node:zlib';
import { buildDicom, looksLikeDicom, TRANSFER_SYNTAX } from '.';

const ELEMENTS = { SOPInstanceUID: '1.2.3', Modality: 'CT', PatientName: 'PHANTOM^ONE' };
const nifti = (write) => {
  const header = Buffer.alloc(352);
  header[write](348);
  header.write('n+1', 344);
  return header;
};

it.each(['implicitLittle', 'explicitLittle', 'explicitBig'])('finds %s however it starts', (name) => {
  const whole = buildDicom(ELEMENTS, { transferSyntax: TRANSFER_SYNTAX[name] });
  const bare = buildDicom(ELEMENTS, { transferSyntax: TRANSFER_SYNTAX[name], bare: true });
  const forms = [
    whole,
    whole.subarray(128),
    whole.subarray(132),
    bare,
    Buffer.concat([Buffer.from(' '), bare]),
  ];
  expect(forms.map(looksLikeDicom)).toEqual(forms.map(() => true));
});

it.each([
  ['nothing', Buffer.alloc(0)],
  ['zeros', Buffer.alloc(4096)],
  ['text that says DICM', Buffer.from(`${'DICM'.repeat(40)} is the magic word\n`)],
  ['UTF-16 text', Buffer.from('\n\nsubject,age\n'.repeat(50), 'utf16le')],
  ['NIfTI', nifti('writeInt32LE')],
  ['big-endian NIfTI', nifti('writeInt32BE')],
  ['gzip', gzipSync(buildDicom(ELEMENTS))],
  ['counting integers', Buffer.from(Uint32Array.from({ length: 1024 }, (_, index) => index).buffer)],
])('is not fooled by %s', (_, head) => expect(looksLikeDicom(head)).toBe(false));

it('is not fooled by random bytes', () => {
  const property = fc.property(fc.uint8Array({ maxLength: 400, size: 'max' }), (bytes) => {
    expect(looksLikeDicom(Buffer.from(bytes))).toBe(false);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
