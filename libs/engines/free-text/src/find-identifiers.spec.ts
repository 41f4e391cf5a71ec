import fc from 'fast-check';
import { cleanFreeText, findIdentifiers } from './find-identifiers';
import { LEXICON } from './generated/lists';
import { listingOf } from './lexicon';

const each = (text) => text.split(/\s*\|\s*/);

it.each(
  each(`t1_mprage_sag_p2 | func-bold_task-nback_run-1 | func_task-hariri_run-01 | cmrr_mbep2d_bold_MB8_2mm_SBRef | AAHead_Scout_MPR_cor
  | t1_vibe_dixon_tra_caipi4_bh_W | DWI b50_400_800 | Diffusion 0 500 1000 | 256x256x176 1mm | Abdomen 3.0 Br40 3 | DTIphase_S2MB2
  | MR HEAD | Mr Brain W Wo Contrast | DR CHEST | MS protocol | CT ABD/PELVIS W/O IV CON | L4/5 and L5-S1 | 99mTc MDP | 90Y microspheres
  | Head 3.0 MAR | B90f | white matter lesions | GROUND GLASS OPACITIES | Baker's cyst | Parkinson's disease | circle of Willis | X-RAY CHEST
  | No Segond fracture | Gleason 3+4 | Osgood-Schlatter disease | Waters view | Look-Locker | tfl_mgh_multiecho | male 95 kg
  | 89 yo, since 2019 | nodule 12.5 x 8.25 mm | TR 10000 ms | Schädel nativ | Kniegelenk rechts | 頭部 単純 | Головной мозг | 1.2.840.10008.1.2.4.50`),
)('keeps %s', (text) => expect(cleanFreeText(text)).toBe(text));

it.each([
  [
    'name',
    each(
      `Okonkwo | QUILLFEATHER | nguyen | Dr Hand | DR. WHITE | Mark White | Long, Grace | O'Brien | J. Smith | van der Berg | Nightingale | bmoore | /home/kjw | 山田太郎 | Петров | Müller`,
    ),
  ],
  [
    'institution',
    each(
      'Mercy General | Good Samaritan Hospital | University of Reading | Klinikum Nord | UCSF | Mass General | St. Luke | Sunny Valley Imaging',
    ),
  ],
  [
    'address',
    each(
      '12 High Street | 4410 N Maple Ct, Little Rock, AR 72201 | Hauptstraße 5 | 3 rue de la Paix | PO Box 12 | SW1A 2AA | 42.3601, -71.0589',
    ),
  ],
  [
    'phone',
    each(
      '555-867-5309 | (555) 867 5309 x12 | +44 20 7946 0958 | 06.12.34.56.78 | 867-5309 | ５５５－８６７－５３０９',
    ),
  ],
  [
    'number',
    each('MRN 4471 | ZX774411 | 123-45-6789 | X7K9Q2M4 | S21-4432 | #4821 | 1.3.12.2.1107.5.2.43.66012'),
  ],
  [
    'contact',
    each('a.b@example.org | a [at] example.org | www.example.org/x | https://example.org?id=1 | 10.1.2.30'),
  ],
  [
    'date',
    each(
      `17.05.23 | 170523 | 2023-05-17 | 5/17/23 | 17May2023 | May 17th, 2023 | 17. März 2023 | 05/2023 | the seventeenth of May | 2023年5月17日 | 05/17 | 17_05_23`,
    ),
  ],
  [
    'age',
    each('93 yo | 101-year-old | aged 95 | male 91 | 93F | ninety-three years old | 094Y | 92 Jahre | 95歳'),
  ],
])('removes each %s, and keeps the words around it', (_, identifiers) => {
  for (const identifier of identifiers)
    expect([identifier, cleanFreeText(`MR KNEE ${identifier} meniscal tear`).replace(' the', '')]).toEqual([
      identifier,
      'MR KNEE meniscal tear',
    ]);
});

it('closes a gap with the separator that stood there', () => {
  const texts = [
    't1_mprage_Okonkwo_sag',
    'run-1_20230517',
    'tear (Okonkwo), left',
    'tear\r\nOkonkwo\r\ncyst',
    'BrainOkonkwo',
  ];
  expect(texts.map((text) => cleanFreeText(text))).toEqual([
    't1_mprage_sag',
    'run-1',
    'tear, left',
    'tear\r\ncyst',
    'Brain',
  ]);
});

it('never takes a negation along with a name', () => {
  expect(['No Okonkwo fracture', 'NO OKONKWO LESION'].map((text) => cleanFreeText(text))).toEqual([
    'No fracture',
    'NO LESION',
  ]);
});

it('says what each finding is', () => {
  const text = 'wife Brenda 555-867-5309 at Mercy Hospital, 17 May; zorblat';
  expect(findIdentifiers(text).map(({ start, end, kind }) => `${kind}: ${text.slice(start, end)}`)).toEqual([
    ...[
      'name: Brenda',
      'phone: 555-867-5309',
      'institution: Mercy Hospital',
      'date: 17 May',
      'unknown: zorblat',
    ],
  ]);
});

it('takes from technical text only what plainly identifies', () => {
  const clean = (text) => cleanFreeText(text, { isTechnical: true });
  for (const text of ['Nova 32ch', 'Hadlock 1985', 'V3.1.12', 'Achieva 1234567'])
    expect(clean(text)).toBe(text);
  expect(clean('Body Dr Wilson 555-867-5309 Brenda Smith 2023-05-17')).toBe('Body');
});

it('keeps the words that it is told to', () => {
  expect(cleanFreeText('ZORBLAT_t1 Okonkwo', { keptWords: new Set(['zorblat']) })).toBe('ZORBLAT_t1');
});

it('finds the first and the last word of its lists, and none beyond them', () => {
  const lines = LEXICON.slice(1, -1).split(',');
  const isListed = (word) => Object.values(listingOf(word)).some(Boolean);
  const sample = [...lines.filter((_, at) => at % 97 === 0), lines.at(-1)];
  expect(sample.filter((line) => !isListed(line.split(' ')[0]))).toEqual([]);
  expect(['', ' ', 'zzzzzz', 'constructorx'].filter(isListed)).toEqual([]);
});

const piece = fc.oneof(
  fc.constantFrom(
    ...'Dr St of the 17 05 2023 May Hospital Street White head T1 @ . , - _ / ( ) \n é 山 lives at'.split(
      ' ',
    ),
    ' ',
  ),
  fc.string({ unit: 'binary', maxLength: 4 }),
);

it('gives findings in order and apart, and never adds a letter or a digit', () => {
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), fc.boolean(), (pieces, isTechnical) => {
      const text = pieces.join('');
      const bounds = findIdentifiers(text, { isTechnical }).flatMap(({ start, end }) => [start, end]);
      expect([0, ...bounds, text.length]).toEqual([0, ...bounds, text.length].toSorted((a, b) => a - b));
      const [before, after] = [text, cleanFreeText(text, { isTechnical })].map((each) =>
        each.replace(/\W|_/g, ''),
      );
      expect(after.length).toBeLessThanOrEqual(before.length);
      expect(cleanFreeText(text, { isTechnical }).length).toBeLessThanOrEqual(text.length + bounds.length);
    }),
    { seed: 17, numRuns: 400 },
  );
});

it('removes any full date, in any of the usual orders and with any separator', () => {
  const dates = fc.date({ min: new Date('1920-01-01'), max: new Date('2030-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(
      dates,
      fc.constantFrom(...'-./_ ', ''),
      fc.constantFrom('012', '210', '120'),
      fc.boolean(),
      (date, mark, order, isShort) => {
        const [year, month, day] = date.toISOString().slice(0, 10).split('-');
        const parts = [isShort ? year.slice(2) : year, month, day];
        expect(cleanFreeText(`sag pd ${[...order].map((at) => parts[at]).join(mark)} left`)).toBe(
          'sag pd left',
        );
      },
    ),
    { seed: 17, numRuns: 300 },
  );
});
