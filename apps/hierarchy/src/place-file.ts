// Places a file that is stored whole, as opposed to a series that may grow.
import { newFile, withNewVersion, type FileRow } from '@larmor/hierarchy';
import type { ItemUpdate } from '@larmor/imports';
import { DUPLICATE, type Verdict } from '@larmor/intake';
import { contentOf, located, verdictOnConflict, type Arrival, type Placed } from './arrival';
import { ensureContainers, findDestination, namesakeOf, type Destination } from './destination';

const GONE: Verdict = {
  status: 'failed',
  code: 'destination-deleted',
  reason: 'Its destination was deleted.',
};

export function placeFile(arrival: Arrival): Placed {
  const { draft, placement, items } = arrival;
  const outcomes = (verdict: Verdict): ItemUpdate[] => items.map(({ id }) => ({ id, ...verdict }));
  const { containerId } = placement;
  const destination = containerId
    ? { lineage: draft.lineageOf(containerId), underOtherSubject: false }
    : findDestination(arrival);
  if (destination.lineage.length === 0) return { updates: outcomes(GONE) };

  const namesake = namesakeOf(arrival, destination);
  const refusal = refusalOf(arrival, destination, namesake);
  if (refusal) return { updates: located(arrival, outcomes(refusal), destination.lineage, namesake) };
  const lineage = containerId ? destination.lineage : ensureContainers(arrival, destination);
  const file = draft.addVersion(
    namesake
      ? withNewVersion(namesake, placement.file, contentOf(arrival))
      : newFile(lineage.at(-1) ?? draft.project, placement.file, contentOf(arrival)),
  );
  return { updates: located(arrival, outcomes({ status: 'done' }), lineage, file), isAdopted: true };
}

function refusalOf(
  { staged, strategy, items }: Arrival,
  { underOtherSubject }: Destination,
  namesake?: FileRow,
): Verdict | undefined {
  if (namesake?.hash === staged.hash) return DUPLICATE;
  if (!namesake && !underOtherSubject) return undefined;
  // Its source files are one zip, so one of them being accepted speaks for all.
  return verdictOnConflict(namesake ? 'name-conflict' : 'subject-conflict', strategy, {
    accepted: items.flatMap(({ accepted }) => accepted ?? []),
  });
}
