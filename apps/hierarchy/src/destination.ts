// Finds, and then creates, the containers that an arriving file belongs in.
import {
  createContainer,
  lineageOf,
  LIVE,
  liveContainer,
  updateContainer,
  type ContainerRow,
  type FileRow,
  type HierarchyChange,
} from '@larmor/hierarchy';
import { PLACED_LEVELS, type Metadata, type PlacedLevel, type StagedPlacement } from '@larmor/intake';
import type { Arrival } from './arrival';

export interface Destination {
  /** Those of its containers that exist, from the group down. */
  lineage: ContainerRow[];
  /** The zip that already holds this series. */
  seriesFile?: FileRow;
  /** The study or series is known only under another subject. */
  underOtherSubject: boolean;
}

const OLDEST_FIRST = [{ createdAt: 'asc' as const }, { id: 'asc' as const }];

export async function findDestination(arrival: Arrival): Promise<Destination> {
  const { change, placement, arrivalKey } = arrival;
  const { tx } = change;
  let underOtherSubject = false;

  /** People rename and move things, so what is known counts as this subject's by either its old or its new label. */
  async function ownLineage(
    container: ContainerRow,
    knownAs: string | null,
  ): Promise<ContainerRow[] | undefined> {
    const lineage = await lineageOf(tx, container);
    if (knownAs === arrivalKey || lineage[2]?.label === placement.subject?.label) return lineage;
    underOtherSubject = true;
    return undefined;
  }

  if (placement.series) {
    const where = { seriesKey: placement.series.key, ...LIVE };
    for (const { parent, ...file } of await tx.file.findMany({
      where,
      include: { parent: true },
      orderBy: OLDEST_FIRST,
    })) {
      const lineage = await ownLineage(parent, file.arrivalKey);
      if (lineage) return { lineage, seriesFile: file, underOtherSubject: false };
    }
  }
  for (const level of ['acquisition', 'session'] as const) {
    const sourceKey = placement[level] && placement.keys?.[level];
    for (const known of sourceKey
      ? await tx.container.findMany({ where: { sourceKey, level, ...LIVE }, orderBy: OLDEST_FIRST })
      : []) {
      const lineage = await ownLineage(known, known.arrivalKey);
      if (!lineage) continue;
      // What its label identifies is found by that label, even if its UID is also known elsewhere in the subject.
      const start = isKnownByLabel(placement, level) ? lineage.slice(0, 3) : lineage;
      return { lineage: await descend(arrival, start), underOtherSubject: false };
    }
  }
  return { lineage: await descend(arrival, await lineageOf(tx, change.scope)), underOtherSubject };
}

/** The container that the file goes into, if it exists yet. */
export function existingParent(
  { placement }: Arrival,
  { lineage, seriesFile }: Destination,
): ContainerRow | undefined {
  const depth = 2 + PLACED_LEVELS.filter((level) => placement[level]).length;
  return seriesFile || lineage.length >= depth ? lineage.at(-1) : undefined;
}

/** Creates what is missing and adds to the metadata of what is there. Returns the whole lineage. */
export async function ensureContainers(
  arrival: Arrival,
  { lineage, seriesFile }: Destination,
): Promise<ContainerRow[]> {
  const { change, placement, arrivalKey } = arrival;
  // People may have moved a known series anywhere, and then it stays there.
  if (seriesFile && !lineage.slice(2).every(({ level }, index) => level === PLACED_LEVELS[index]))
    return lineage;
  const { info, tags, fields } = placement.project ?? { fields: {} };
  if (info ?? tags ?? fields.description)
    await addMetadata(change, await liveContainer(change.tx, change.scope.id), { info, tags, fields });

  const ensured = lineage.slice(0, 2);
  for (const [index, level] of PLACED_LEVELS.entries()) {
    const [wanted, existing, parent] = [placement[level], lineage[index + 2], ensured.at(-1)];
    if (!wanted || !parent || (seriesFile && !existing)) break;
    const { byLabel, ...values } = wanted;
    const keys = { sourceKey: placement.keys?.[level], arrivalKey };
    if (existing && !existing.sourceKey && keys.sourceKey)
      await change.tx.container.updateMany({ where: { id: existing.id }, data: keys });
    ensured.push(
      await (existing
        ? addMetadata(change, existing, wanted)
        : createContainer(change, parent, { ...values, ...keys })),
    );
  }
  return [...ensured, ...lineage.slice(ensured.length)];
}

/** A session is what its label says when that was given. So is an acquisition, unless it holds a series. */
export function isKnownByLabel({ keys, series, ...placement }: StagedPlacement, level: PlacedLevel): boolean {
  return (
    level === 'subject' || !keys || (placement[level]?.byLabel === true && (level === 'session' || !series))
  );
}

async function descend(arrival: Arrival, start: ContainerRow[]): Promise<ContainerRow[]> {
  const lineage = [...start];
  for (const level of PLACED_LEVELS.slice(start.length - 2)) {
    const child = await findChild(arrival, lineage.at(-1)?.id, level);
    if (!child) break;
    lineage.push(child);
  }
  return lineage;
}

async function findChild(
  { change, placement, arrivalKey }: Arrival,
  parentId: string | undefined,
  level: PlacedLevel,
): Promise<ContainerRow | null> {
  const label = placement[level]?.label;
  const sourceKey = placement.keys?.[level];
  if (!label) return null;
  const find = (where: object): Promise<ContainerRow | null> =>
    change.tx.container.findFirst({ where: { parentId, level, ...where, ...LIVE }, orderBy: OLDEST_FIRST });

  // One that other files made, and that no UID has yet claimed, is taken over: the order of arrival must not matter.
  if (!isKnownByLabel(placement, level))
    return (await find({ sourceKey })) ?? find({ label, sourceKey: null });
  // A renamed subject still gets its own patient's later sessions, but nobody else's.
  return (
    (await find({ label })) ?? (level === 'subject' && sourceKey ? find({ sourceKey, arrivalKey }) : null)
  );
}

/** Fields that have a value keep it, except that an acquisition starts with its earliest instance. */
function addMetadata(
  change: HierarchyChange,
  existing: ContainerRow,
  { fields, tags, info }: Metadata,
): Promise<ContainerRow> {
  const current = existing.fields as Metadata['fields'];
  const isEarlierStart = (name: string, value: unknown): boolean =>
    existing.level === 'acquisition' && name === 'timestamp' && String(value) < String(current.timestamp);
  const added = Object.entries(fields).filter(
    ([name, value]) => !(name in current) || isEarlierStart(name, value),
  );
  return updateContainer(change, existing, { ...Object.fromEntries(added), add_tags: tags, info });
}
