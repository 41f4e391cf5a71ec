// No profile goes through a path or a routing string, so what is taken from one is checked against what the profile changed.
import { containsIdentifier } from '@larmor/deid';
import type { UnitFile } from './unit';
import type { Obstacle } from './verdict';

export const IDENTIFYING_LABEL: Obstacle = {
  status: 'held',
  code: 'identifying-label',
  reason:
    "A label or name taken from the source's path or routing holds a patient name, ID or birth date that the profile changed in the file.",
};

/** The hold for files whose labels or names would give away what the profile took out. */
export function checkLabels(files: UnitFile[], texts: string[], identifiers: string[]): Obstacle | undefined {
  const isLifted = files.every(({ accepted }) => accepted.includes(IDENTIFYING_LABEL.code));
  return !isLifted && texts.some((text) => containsIdentifier(text, identifiers))
    ? IDENTIFYING_LABEL
    : undefined;
}
