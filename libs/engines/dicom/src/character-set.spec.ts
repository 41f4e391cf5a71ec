import { buffer } from 'node:stream/consumers';
import { buildDicom, bufferSource, characterSetFor, readDicom, writeDicom } from '.';

// The first three are the worked examples of PS3.5 H.3.1, H.3.2 and I.2.
it.each([
  ['\\ISO 2022 IR 87', '山田^太郎', '1b24423b3345441b28425e1b244242404f3a1b2842'],
  ['ISO 2022 IR 13\\ISO 2022 IR 87', 'ﾔﾏﾀﾞ=山田', 'd4cfc0de3d1b24423b3345441b284a'],
  ['\\ISO 2022 IR 149', '홍^길동', '1b242943c8ab5e1b242943b1e6b5bf'],
  ['\\ISO 2022 IR 58', '张', '1b242941d5c5'],
  ['\\ISO 2022 IR 87\\ISO 2022 IR 159', '鷗', '1b2428446c3f1b2842'],
  ['ISO 2022 IR 100\\ISO 2022 IR 144', 'éж^é', 'e91b2d4cd61b2d415ee9'],
  ['ISO_IR 100', 'é', 'e9'],
  ['iso-ir 101', 'ł', 'b3'],
  ['ISO_IR 126', 'Δ', 'c4'],
  ['ISO_IR 166', 'ก', 'a1'],
  ['ISO_IR 203', '€', 'a4'],
  ['ISO_IR 192', '王', 'e78e8b'],
  ['GB18030', '王', 'cdf5'],
  ['GBK', '乗', '815c'],
])('%s holds %s', (terms, text, hex) => {
  expect(characterSetFor(terms).encode(text, 'PN').toString('hex')).toBe(hex);
  expect(characterSetFor(terms).decode(Buffer.from(hex, 'hex'), 'PN')).toBe(text);
});

it.each(['', 'ISO_IR 100', '\\ISO 2022 IR 87', 'ISO_IR 13', 'GBK'])(
  '"%s" says that it lacks Hangul',
  (terms) => {
    expect(characterSetFor(terms).encode('홍', 'PN')).toBeUndefined();
  },
);

const MIXED = {
  SpecificCharacterSet: 'ISO_IR 100',
  PatientName: 'FANTÔME',
  ContentSequence: [{ SpecificCharacterSet: 'GBK', OtherPatientNames: ['乗', '王'] }, { TextValue: 'é' }],
};

it('follows a set that changes within an item, and converts only what must change', async () => {
  const file = await readDicom(bufferSource(buildDicom(MIXED)));
  file.dataSet.set('SpecificCharacterSet', 'ISO_IR 192');
  file.dataSet.needsTranscoding = true;
  const { dataSet } = await readDicom(bufferSource(await buffer((await writeDicom(file)).chunks())));
  const [own, inherited] = dataSet.items('ContentSequence');
  expect(dataSet.get('PatientName').bytes.toString()).toBe('FANTÔME');
  expect(own.values(own.get('OtherPatientNames'))).toEqual(['乗', '王']);
  expect(inherited.get('TextValue').bytes.toString()).toBe('é');
});

it('refuses to write text that the set lacks', () => {
  expect(() => buildDicom({ ...MIXED, PatientName: '홍' })).toThrow(/PatientName .* character set lacks/);
});
