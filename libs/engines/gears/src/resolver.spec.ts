import fc from 'fast-check';
import { parseManifest } from './manifest';
import { InputResolver } from './resolver';

const ofType = (type, more) => ({ base: 'file', type: { enum: [type].flat() }, ...more });
const OPTIONAL = { optional: true };
const resolverFor = (inputs, options) =>
  new InputResolver(parseManifest(JSON.stringify({ name: 'g', version: '1', inputs })), options);
const fileNamed = (name) => ({ name, type: name.split('.')[1] ?? null, size: name.length, tags: [] });

function outcome(inputs, names, options) {
  const resolution = resolverFor(inputs, options).resolve(names.map(fileNamed), {
    acquisition: { label: 'scan' },
  });
  return resolution.inputs
    ? Object.fromEntries([...resolution.inputs].map(([input, { name }]) => [input, name]))
    : `${resolution.outcome}: ${resolution.reason}`;
}

const PAIR = { image: ofType('nifti'), values: ofType('bval') };
const TWINS = {
  t1: ofType('nifti', { name: { pattern: '^t1' } }),
  t2: ofType('nifti', { name: { pattern: '^t2' } }),
};
const WITH_MASK = { image: ofType('dicom'), mask: ofType('nifti', OPTIONAL) };

it.each([
  [
    'one match for every input is a job',
    PAIR,
    ['a.nifti', 'a.bval', 'a.text'],
    {},
    { image: 'a.nifti', values: 'a.bval' },
  ],
  [
    'an input with none is not matched',
    PAIR,
    ['a.nifti'],
    {},
    'not_matched: No file fits the input "values" (type bval).',
  ],
  ['none outweighs several', PAIR, ['a.nifti', 'b.nifti'], {}, expect.stringMatching(/^not_matched/)],
  [
    'an input with several is ambiguous',
    PAIR,
    ['a.nifti', 'b.nifti', 'a.bval'],
    {},
    'ambiguous: 2 files fit the input "image": a.nifti, b.nifti.',
  ],
  [
    'two inputs of one type are ambiguous',
    TWINS,
    ['t1.nifti', 't2.nifti'],
    {},
    'ambiguous: The inputs "t1" and "t2" both ask for a file of type nifti.',
  ],
  [
    'two inputs that match one file are ambiguous',
    { a: { base: 'file' }, b: ofType('text') },
    ['x.text'],
    {},
    'ambiguous: The inputs "a" and "b" both match x.text.',
  ],
  ['an ignored optional input stays empty', WITH_MASK, ['a.dicom', 'm.nifti'], {}, { image: 'a.dicom' }],
  [
    'a flexible one takes its one match',
    WITH_MASK,
    ['a.dicom', 'm.nifti'],
    { policy: 'flexible' },
    { image: 'a.dicom', mask: 'm.nifti' },
  ],
  ['a flexible one may have none', WITH_MASK, ['a.dicom'], { policy: 'flexible' }, { image: 'a.dicom' }],
  [
    'a flexible one with several is ambiguous',
    WITH_MASK,
    ['a.dicom', 'm.nifti', 'n.nifti'],
    { policy: 'flexible' },
    expect.stringMatching(/^ambiguous: 2 files fit the input "mask"/),
  ],
  [
    'a required one must have a match',
    WITH_MASK,
    ['a.dicom'],
    { policy: 'required' },
    expect.stringMatching(/^not_matched.*"mask"/),
  ],
  [
    'a filter settles several',
    PAIR,
    ['a.nifti', 'b.nifti', 'a.bval'],
    { filters: { image: 'file.name=~b*' } },
    { image: 'b.nifti', values: 'a.bval' },
  ],
  [
    'a filter settles two inputs of one type',
    TWINS,
    ['t1.nifti', 't2.nifti'],
    { filters: { t1: 'acquisition.label=scan' } },
    { t1: 't1.nifti', t2: 't2.nifti' },
  ],
  [
    'a filter cannot give one file to two inputs',
    { a: ofType('text'), b: ofType('text') },
    ['x.text'],
    { filters: { a: 'file.size>0' } },
    expect.stringMatching(/both match x.text/),
  ],
  [
    'a file with no type fits no type',
    { a: { base: 'file', type: { pattern: '.' } } },
    ['bare'],
    {},
    expect.stringMatching(/^not_matched/),
  ],
  [
    'types match in any letter case',
    { a: ofType('MATLAB data') },
    ['m.matlab DATA'],
    {},
    { a: 'm.matlab DATA' },
  ],
  [
    'other constraints count too',
    { a: { base: 'file', size: { maximum: 3 } } },
    ['abc', 'abcd'],
    {},
    { a: 'abc' },
  ],
  [
    'a pattern may look around',
    { a: { base: 'file', name: { pattern: '^(?!mask)' } } },
    ['mask', 'head'],
    {},
    { a: 'head' },
  ],
])('%s', (_, inputs, names, options, expected) => {
  expect(outcome(inputs, names, options)).toEqual(expected);
});

it.each([
  [{ key: { base: 'api-key' } }, 'required', false],
  [{ mask: ofType('nifti', OPTIONAL) }, 'ignored', false],
  [{ mask: ofType('nifti', OPTIONAL) }, 'flexible', true],
  [PAIR, 'ignored', true],
])('with the inputs %j and the policy %s, a job is for an acquisition: %s', (inputs, policy, expected) => {
  expect(resolverFor(inputs, { policy }).takesFiles).toBe(expected);
});

it.each([
  [{ imge: 'file.name=x' }, 'no file input "imge". Did you mean "image"?'],
  [{ mask: 'file.name=x' }, '"mask" is optional, so it is left empty'],
  [{ image: 'file.nam=x' }, 'Did you mean "file.name"?'],
])('refuses the filters %j', (filters, message) => {
  expect(() => resolverFor(WITH_MASK, { filters })).toThrow(message);
});

it('stops a pattern that would run for ever', () => {
  expect(() =>
    outcome({ a: { base: 'file', name: { pattern: '^(?=a)(a+)+$' } } }, [`${'a'.repeat(50)}!`]),
  ).toThrow('took more than 100 ms');
});

it('gives each file to at most one input, fills all that are required, and ignores the order of the files', () => {
  const type = fc.constantFrom('a', 'b', 'c');
  const inputs = fc.dictionary(
    fc.constantFrom('x', 'y', 'z'),
    fc
      .tuple(fc.uniqueArray(type, { minLength: 1 }), fc.boolean())
      .map(([types, optional]) => ofType(types, { optional })),
  );
  const names = fc
    .array(type, { maxLength: 4 })
    .map((types) => types.map((each, index) => `${index}.${each}`));
  const property = fc.property(
    inputs,
    names,
    fc.constantFrom('ignored', 'flexible', 'required'),
    (declared, files, policy) => {
      const [result, reversed] = [files, files.toReversed()].map((order) =>
        outcome(declared, order, { policy }),
      );
      if (typeof result === 'string') return expect(reversed.split(':')[0]).toBe(result.split(':')[0]);
      expect(reversed).toEqual(result);
      expect(new Set(Object.values(result)).size).toBe(Object.keys(result).length);
      for (const [name, input] of Object.entries(declared))
        expect(
          result[name]
            ? input.type.enum.includes(result[name].at(-1))
            : input.optional && policy !== 'required',
        ).toBe(true);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 150 });
});
