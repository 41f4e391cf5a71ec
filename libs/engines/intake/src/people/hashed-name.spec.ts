import fc from 'fast-check';
import { hashName, namesAgree } from './hashed-name';

const agree = (a, b) => namesAgree(hashName(a, String), hashName(b, String));

it.each([
  ['Quillfeather^Ottoline', 'QUILLFEATHER^OTTOLINE^^^'],
  ['Quillfeather^Ottoline', 'Ottoline^Quillfeather'],
  ['Quillfeather^Ottoline', 'Ottoline Quillfeather'],
  ['Quillfeather^Ottoline', 'Quillfeather, Ottoline M.'],
  ['Quillfeather^Ottoline', 'QUILLFEATHER_OTTOLINE'],
  ['Quillfeather^Ottoline', 'QuillfeatherOttoline'],
  ['Quillfeather^Ottoline', 'Quillfeather^O.'],
  ['Quillfeather^Ottoline', 'Quillfeather'],
  ['Quillfeather^Ottoline', 'Quillfeather^Ottoline^Maud^Dr.^PhD'],
  ['Quillfeather^Ottoline', 'Dr. Quillfeather^Mrs Ottoline'],
  ['Quillfeather^Ottoline', 'Quilfeather^Ottolien'],
  ['Quillfeather^Ottoline', 'Quill-Feather^Ottoline'],
  ['Quillfeather^Ottoline', 'Quillfeather-Marrowby^Ottoline'],
  ['Smith^John^Paul', 'Smith^John^Peter'],
  ['Smith^John^Paul', 'Smith^Paul'],
  ['Smith^John P', 'Smith^John Q'],
  ['Smith^John Paul', 'John Smith Jr'],
  ['Smith^John', 'Smyth^Jon'],
  ['Smith^Mary', 'Smiht^Mray'],
  ['Müller^Jürgen', 'MUELLER^JUERGEN'],
  ['Müller^Jürgen', 'Muller^Jurgen'],
  ['Müller^Jörg', 'M?ller^J?rg'],
  ['Müller^Jörg', 'MÃ¼ller^JÃ¶rg'],
  ['Groß^Søren', 'Gross^Soeren'],
  ['Åberg^Łucja', 'Aaberg^Lucja'],
  ['Nguyễn^Văn Đức', 'NGUYEN VAN DUC'],
  ["O'Brien^Anne-Marie", 'OBRIEN^ANNEMARIE'],
  ["O'Brien^Anne", 'O Brien^Ann'],
  ['van der Berg^Jan', 'Vanderberg^Jan'],
  ['van der Berg^Jan', 'Berg^Jan^van der'],
  ['Meyer^Stephen', 'Maier^Steven'],
  ['Hassan^Mohammed', 'Hasan^Muhammad'],
  ['Wang^Xiao Ming', 'Wang^Xiaoming'],
  ['Kumoi^Sazare=雲井^細=くもい^さざれ', '=雲井細'],
  ['Kumoi^Sazare=雲井^細=くもい^さざれ', 'ｸﾓｲ^ｻｻﾞﾚ'],
  ['Иванов^Пётр', 'ИВАНОВ^ПЕТР^Ильич'],
  ['Phantom^007', 'PHANTOM 7'],
])('takes %s and %s for one name', (a, b) => {
  expect([agree(a, b), agree(b, a)]).toEqual([true, true]);
});

it.each([
  ['Quillfeather^Ottoline', 'Marrowby^Casimir'],
  ['Quillfeather^Ottoline', 'Marrowby'],
  ['Smith^John', 'Smith^Jane'],
  ['Smith^John', 'Smith^Joan'],
  ['Smith^Mark', 'Smith^Mary'],
  ['Smith^Jason', 'Smith^Mason'],
  ['Smith^J', 'Smith^Mary'],
  ['Smith^John^Paul', 'Smith^Peter^Paul'],
  ['Smith^Mary Ann', 'Jones^Mary Ann'],
  ['Garcia Lopez^Maria', 'Garcia Lopez^Jose'],
  ['van der Berg^Jan', 'van der Meer^Jan'],
  ['Smith^John^^Dr', 'Jones^Mary^^Dr'],
  ['Kim^Min Jun', 'Kim^Min Seo'],
  ['Li^Li', 'Li^Wei'],
  ['Le^Anh', 'Do^Anh'],
  ['山田^太郎', '山田^花子'],
  ['김^민준', '김^민서'],
  ['Иванов^Пётр', 'Сидоров^Олег'],
  ['Subject^001', 'Subject^002'],
])('takes %s and %s for two', (a, b) => {
  expect([agree(a, b), agree(b, a)]).toEqual([false, false]);
});

it.each(['', '^^^^', ' = ', 'Anonymous', 'UNKNOWN^UNKNOWN', 'No Name', '^^^Dr', '???^??', '山田^太郎'])(
  'has nothing to compare in "%s"',
  (other) => expect(agree('Yamada^Taro', other)).toBeUndefined(),
);

it('finds any text equal to itself in a bounded record', () => {
  const piece = fc.oneof(
    fc.constantFrom('^', '=', ' ', ',', '-', 'van', 'J', '7'),
    fc.string({ unit: 'grapheme' }),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      const names = hashName(pieces.join(''), String);
      expect(namesAgree(names, names)).toBe(names.length > 0 ? true : undefined);
      expect(names.flatMap(({ readings }) => readings.flat()).length).toBeLessThanOrEqual(52);
    }),
    { seed: 17, numRuns: 300 },
  );
});
