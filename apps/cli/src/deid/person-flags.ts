// The flags that say who a patient is, on this computer and on a site.
import type { Decision } from '@larmor/intake';
import { UsageError } from '../terminal/errors';

export interface PersonFlags {
  samePerson?: boolean;
  anotherPerson?: boolean;
  person?: number;
}

export const HOW_TO_DECIDE =
  'Once you know who they are, run again with --same-person or --another-person. To decide on one patient, give only their files.';

export function decisionOf({ samePerson, anotherPerson, person }: PersonFlags): Decision | undefined {
  if (person && !samePerson) throw new UsageError('--person goes only with --same-person.');
  return samePerson ? { is: 'same', person } : anotherPerson ? { is: 'another' } : undefined;
}
