import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../../../test/support/scratch';
import { PeopleFile } from './people-file';

it('lets only one of two runs be first with a patient, and passes over a line that was cut short', () => {
  const path = join(scratchFolder(), 'new', 'deid.people');
  const [one, other] = [new PeopleFile(path, true), new PeopleFile(path, true)];
  const [seenByOne, seenByOther] = [one.latest('p'), other.latest('p')];
  appendFileSync(path, '\np 1 [{"names":[]');
  expect([one.replace('p', seenByOne, ['a']), other.replace('p', seenByOther, ['b'])]).toEqual([true, false]);
  expect(other.replace('p', other.latest('p'), ['a', 'b'])).toBe(true);
  const later = new PeopleFile(path, false);
  expect(later.latest('p')).toEqual({ version: 2, json: '["a","b"]' });
  for (const file of [one, other, later]) file.close();
});
