// Places files that are stored whole, as opposed to a series that may grow.
import { addFileVersion, createFiles, lineageOf, LIVE, type FileRow } from '@larmor/hierarchy';
import type { ItemUpdate } from '@larmor/imports';
import { DUPLICATE, type Verdict } from '@larmor/intake';
import { contentOf, verdictOnConflict, type Arrival } from './arrival';
import { ensureContainers, existingParent, findDestination, type Destination } from './destination';
import { located } from './located';

const GONE: Verdict = {
  status: 'failed',
  code: 'destination-deleted',
  reason: 'Its destination was deleted.',
};

/** Files bound for one container are placed together. A name that comes again waits for a later round, as a conflict. */
export async function placeFiles(arrivals: Arrival[]): Promise<ItemUpdate[]> {
  const rounds = new Map<string, Arrival[]>();
  const seen = new Map<string, number>();
  for (const arrival of arrivals) {
    const { file, ...containers } = arrival.placement;
    const place = JSON.stringify(containers);
    const round = seen.get(place + file.name) ?? 0;
    seen.set(place + file.name, round + 1);
    rounds.set(place + round, [...(rounds.get(place + round) ?? []), arrival]);
  }
  const updates: ItemUpdate[][] = [];
  for (const together of rounds.values()) updates.push(await placeTogether(together));
  return updates.flat();
}

async function placeTogether(arrivals: Arrival[]): Promise<ItemUpdate[]> {
  const [first] = arrivals;
  const destination =
    first && (await (first.placement.containerId ? chosenDestination : findDestination)(first));
  if (!first || !destination) return arrivals.flatMap((arrival) => outcomes(arrival, GONE));
  const { change } = first;
  const parent = existingParent(first, destination);
  const names = arrivals.map(({ placement }) => placement.file.name);
  const files = byName(
    parent
      ? await change.tx.file.findMany({ where: { parentId: parent.id, name: { in: names }, ...LIVE } })
      : [],
  );
  const fileOf = ({ placement }: Arrival): FileRow | undefined => files.get(placement.file.name);

  const verdicts = new Map(
    arrivals.map((arrival) => [arrival, refusalOf(arrival, destination, fileOf(arrival))]),
  );
  const stored = arrivals.filter((arrival) => !verdicts.get(arrival));
  const lineage =
    stored.length === 0 || first.placement.containerId
      ? destination.lineage
      : await ensureContainers(first, destination);
  const fresh = stored.filter((arrival) => !fileOf(arrival));
  for (const arrival of stored) {
    const namesake = fileOf(arrival);
    if (namesake) await addFileVersion(change, namesake, arrival.placement.file, contentOf(arrival));
  }
  const created = await createFiles(
    change,
    lineage.at(-1) ?? change.scope,
    fresh.map((arrival) => [arrival.placement.file, contentOf(arrival)]),
  );
  for (const file of created) files.set(file.name, file);
  for (const arrival of stored) arrival.isAdopted = true;
  return arrivals.flatMap((arrival) =>
    located(
      arrival,
      outcomes(arrival, verdicts.get(arrival) ?? { status: 'done' }),
      lineage,
      fileOf(arrival),
    ),
  );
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
    accepted: items.flatMap(({ accepted }) => accepted),
  });
}

function outcomes({ items }: Arrival, verdict: Verdict): ItemUpdate[] {
  return items.map(({ id }) => ({ id, ...verdict }));
}

function byName(files: FileRow[]): Map<string, FileRow> {
  return new Map(files.map((file) => [file.name, file]));
}

async function chosenDestination({ change, placement }: Arrival): Promise<Destination | undefined> {
  const container = await change.tx.container.findFirst({ where: { id: placement.containerId, ...LIVE } });
  return container ? { lineage: await lineageOf(change.tx, container), underOtherSubject: false } : undefined;
}
