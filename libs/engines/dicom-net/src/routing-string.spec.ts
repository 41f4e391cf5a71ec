import { formatSitePath } from '@larmor/text';
import fc from 'fast-check';
import { findRoutingString, parseRoutingString } from './routing-string';

const SEEDED = { seed: 9, numRuns: 300 };

const read = (comment) => {
  const text = findRoutingString(comment);
  const routing = text && parseRoutingString(text);
  return routing ? [routing.group, routing.project, ...Object.values(routing.labels)] : text && 'invalid';
};

it.each([
  ['lab/brain', ['lab', 'brain']],
  ['FW://lab/Brain Study/ s1 /v1/t1/', ['lab', 'Brain Study', 's1', 'v1', 't1']],
  ['s1@lab/brain', ['lab', 'brain', 's1']],
  ['fw://lab/brain/a@b', ['lab', 'brain', 'a@b']],
  ['moved a little\r\nsend to fw://lab/brain\r\nthanks', ['lab', 'brain']],
  ['fw://lab', 'invalid'],
  ['lab/brain//v1', 'invalid'],
  ['lab/brain/a/b/c/d', 'invalid'],
  ['CT w/ contrast', undefined],
  ['N/A', undefined],
  ['ask jo@example.org', undefined],
  ['', undefined],
])('reads %j as %j', (comment, expected) => {
  expect(read(comment)).toEqual(expected);
});

it('reads back any path that the site prints', () => {
  const label = fc
    .string({ unit: fc.constantFrom(...'aZ9 /@%2F.é山'), minLength: 1 })
    .filter((text) => text === text.trim());
  fc.assert(
    fc.property(
      fc.array(label, { minLength: 2, maxLength: 5 }),
      (labels) => void expect(read(formatSitePath(labels))).toEqual(labels),
    ),
    SEEDED,
  );
});

it('gives only labels that can be stored, whatever the comment', () => {
  const comments = fc.string({
    unit: fc.constantFrom('fw://', '/', '@', '%', '%2F', ' ', '\n', '\0', '\ud800', 'ab'),
  });
  fc.assert(
    fc.property(comments, (comment) => {
      for (const label of [read(comment) ?? []].flat()) expect(label).toMatch(/^[^\0\p{Cs}\n]+$/u);
    }),
    SEEDED,
  );
});
