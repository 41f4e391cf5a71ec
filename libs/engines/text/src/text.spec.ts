import fc from 'fast-check';
import iconv from 'iconv-lite';
import { countOf, csvLines, decodeText, didYouMean, foldName, formatBytes, safeName, UniqueNames } from '.';

const anyText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 300, size: 'max' }),
  fc.string({ unit: fc.constantFrom(...'./\\ aAéÉ_1', 'e\u0301', 'con') }),
);

describe('decodeText', () => {
  it.each([
    ['utf-8', false],
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16le', false],
    ['utf-16be', true],
    ['utf-16be', false],
    ['utf-32le', true],
    ['windows-1252', false],
  ])('reads %s (mark: %s)', (encoding, addBOM) => {
    expect(decodeText(iconv.encode('name: Zoë €\r\nb\r', encoding, { addBOM }))).toBe('name: Zoë €\nb\n');
  });
});

describe('safeName', () => {
  it.each([
    ['T2* a/b', 'T2star a_b'],
    ['..', '._'],
    ['.', '_'],
    ['', '_'],
    ['CON', 'CON_'],
    ['nul.txt', 'nul_.txt'],
    ['console', 'console'],
    ['頭部.dicom.zip', '頭部.dicom.zip'],
    [`${'é'.repeat(300)}.dicom.zip`, `${'é'.repeat(122)}.dicom.zip`],
  ])('turns %j into a portable name', (value, expected) => {
    expect(safeName(value)).toBe(expected);
  });

  it('gives distinct single path levels of legal length, whatever the labels', () => {
    const property = fc.property(fc.array(anyText), (labels) => {
      const folder = new UniqueNames();
      const names = [...labels, ...labels].map((label) => folder.claim(safeName(label)));
      expect(new Set(names.map(foldName)).size).toBe(names.length);
      for (const name of names) {
        expect(name).not.toMatch(/[/\\]|[. ]$|^$/);
        expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});

it('numbers clashing files before the first dot, and folders at the end', () => {
  const names = new UniqueNames();
  const claimed = ['a.nii.gz', 'A.nii.gz', 'a_1.nii.gz', 'a.nii.gz'].map((name) => names.claim(name));
  expect(claimed).toEqual(['a.nii.gz', 'A_1.nii.gz', 'a_1_1.nii.gz', 'a_2.nii.gz']);
  expect([names.claim('1.2', 'folder'), names.claim('1.2', 'folder')]).toEqual(['1.2', '1.2_1']);
});

it('keeps formulas as text in CSV', () => {
  expect(csvLines([['=1+1', ' @x', 'a,"b"', -1, null]])).toBe(`'=1+1,' @x,"a,""b""",-1,\n`);
});

it('suggests only near misses', () => {
  expect(didYouMean('remov', ['keep', 'remove'])).toBe(' Did you mean "remove"?');
  expect(didYouMean('banana', ['keep', 'remove'])).toBe('');
});

it('formats quantities', () => {
  expect([formatBytes(0), formatBytes(1536), countOf(1, 'file'), countOf(1348, 'file')]).toEqual([
    '0 B',
    '1.5 KB',
    '1 file',
    '1,348 files',
  ]);
});

it('takes zero bytes for UTF-16 only where they are halves of its characters', () => {
  for (const text of ['name,site\nAnn\0,Köln\n', 'id,name\n1,Ann\0\0\0\0\n'])
    expect(decodeText(Buffer.from(text))).toBe(text);
  for (const text of ['Иванова,Москва\n', '山田太郎,東京都港区\n'])
    expect(decodeText(Buffer.from(text, 'utf16le'))).toBe(text);
});
