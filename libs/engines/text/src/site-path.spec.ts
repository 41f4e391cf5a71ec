import fc from 'fast-check';
import { formatSitePath, parseSitePath } from './site-path';

it('reads paths as people type them', () => {
  expect(parseSitePath('FW://lab/50% dose/')).toEqual(['lab', '50% dose']);
  expect(parseSitePath('lab/T1%2FT2')).toEqual(['lab', 'T1/T2']);
});

it('reads back any labels that it writes', () => {
  const label = fc.string({ unit: fc.constantFrom(...'%2Ff5/ é', 'fw://'), minLength: 1 });
  const property = fc.property(fc.array(label), (labels) => {
    expect(parseSitePath(formatSitePath(labels))).toEqual(labels);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
