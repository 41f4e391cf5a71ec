// Finds, and then creates, the containers that an arriving file belongs in.
import {
  shortHash,
  type ContainerRow,
  type FileRow,
  type HierarchyDraft,
  type Sought,
} from '@larmor/hierarchy';
import type { StagedFileRow } from '@larmor/imports';
import { PLACED_LEVELS, type Metadata, type PlacedLevel } from '@larmor/intake';
import { isKnownByLabel, type Arrival } from './arrival';

export interface Destination {
  /** Those of its containers that exist, from the group down. */
  lineage: ContainerRow[];
  /** The zip that already holds this series. */
  seriesFile?: FileRow;
  /** The study or series is known only under another subject. */
  underOtherSubject: boolean;
}

/** All that placing these files will look up in the draft. */
export function soughtBy(files: StagedFileRow[]): Sought {
  const each = (valuesOf: (file: StagedFileRow) => (string | undefined)[]): string[] =>
    [...new Set(files.flatMap(valuesOf))].filter((value) => value !== undefined);
  return {
    containerIds: each(({ placement }) => [placement.containerId]),
    sourceKeys: each(({ placement }) => PLACED_LEVELS.map((level) => placement.keys?.[level])),
    labels: PLACED_LEVELS.map((level) => each(({ placement }) => [placement[level]?.label])),
    seriesKeys: each(({ placement }) => [placement.series?.key]),
    fileNames: each(({ placement }) => [placement.file.name, placement.series?.zipName]),
    sopKeys: each(({ placement, items }) =>
      placement.series ? items.map(({ source }) => source && shortHash(source.instance)) : [],
    ),
  };
}

export function findDestination(arrival: Arrival): Destination {
  const { draft, placement, arrivalKey } = arrival;
  let underOtherSubject = false;

  /** People rename and move things, so what is known counts as this subject's by either its old or its new label. */
  function ownLineage(containerId: string, knownAs: string | null): ContainerRow[] | undefined {
    const lineage = draft.lineageOf(containerId);
    if (knownAs === arrivalKey || lineage[2]?.label === placement.subject?.label) return lineage;
    underOtherSubject = true;
    return undefined;
  }

  for (const file of placement.series ? draft.filesOfSeries(placement.series.key) : []) {
    const lineage = ownLineage(file.parentId, file.arrivalKey);
    if (lineage) return { lineage, seriesFile: file, underOtherSubject: false };
  }
  for (const level of ['acquisition', 'session'] as const) {
    const sourceKey = placement[level] && placement.keys?.[level];
    for (const known of sourceKey ? draft.containersFrom(level, sourceKey) : []) {
      const lineage = ownLineage(known.id, known.arrivalKey);
      if (!lineage) continue;
      // What its label identifies is found by that label, even if its UID is also known elsewhere in the subject.
      const start = isKnownByLabel(placement, level) ? lineage.slice(0, 3) : lineage;
      return { lineage: descend(arrival, start), underOtherSubject: false };
    }
  }
  return { lineage: descend(arrival, draft.lineageOf(draft.project.id)), underOtherSubject };
}

/** The file that has its name in the container that it goes into, if both exist. */
export function namesakeOf({ draft, placement }: Arrival, { lineage }: Destination): FileRow | undefined {
  const depth = 2 + PLACED_LEVELS.filter((level) => placement[level]).length;
  const parent = lineage.length >= depth ? lineage.at(-1) : undefined;
  return parent && draft.fileNamed(parent.id, placement.file.name);
}

/** Creates what is missing and adds to the metadata of what is there. Returns the whole lineage. */
export function ensureContainers(arrival: Arrival, { lineage, seriesFile }: Destination): ContainerRow[] {
  const { draft, placement, arrivalKey } = arrival;
  // People may have moved a known series anywhere, and then it stays there.
  if (seriesFile && !lineage.slice(2).every(({ level }, index) => level === PLACED_LEVELS[index]))
    return lineage;
  const { info, tags, fields } = placement.project ?? { fields: {} };
  if (info ?? tags ?? fields.description) addMetadata(draft, draft.project, { info, tags, fields });

  const ensured = lineage.slice(0, 2);
  for (const [index, level] of PLACED_LEVELS.entries()) {
    const [wanted, existing, parent] = [placement[level], lineage[index + 2], ensured.at(-1)];
    if (!wanted || !parent || (seriesFile && !existing)) break;
    const { byLabel, ...values } = wanted;
    const sourceKey = placement.keys?.[level];
    const known =
      existing && !existing.sourceKey && sourceKey
        ? draft.claimContainer(existing, { sourceKey, arrivalKey })
        : existing;
    ensured.push(
      known
        ? addMetadata(draft, known, wanted)
        : draft.createContainer(parent, { ...values, sourceKey, arrivalKey }),
    );
  }
  return [...ensured, ...lineage.slice(ensured.length)];
}

function descend(arrival: Arrival, start: ContainerRow[]): ContainerRow[] {
  const lineage = [...start];
  for (const level of PLACED_LEVELS.slice(start.length - 2)) {
    const child = findChild(arrival, lineage.at(-1), level);
    if (!child) break;
    lineage.push(child);
  }
  return lineage;
}

function findChild(
  { draft, placement, arrivalKey }: Arrival,
  parent: ContainerRow | undefined,
  level: PlacedLevel,
): ContainerRow | undefined {
  const label = placement[level]?.label;
  const sourceKey = placement.keys?.[level];
  if (!label || !parent) return undefined;
  const labelled = draft.childrenLabelled(parent.id, level, label);
  const fromSource = sourceKey
    ? draft.containersFrom(level, sourceKey).filter(({ parentId }) => parentId === parent.id)
    : [];

  // One that other files made, and that no UID has yet claimed, is taken over: the order of arrival must not matter.
  if (!isKnownByLabel(placement, level)) return fromSource[0] ?? labelled.find((child) => !child.sourceKey);
  // A renamed subject still gets its own patient's later sessions, but nobody else's.
  return (
    labelled[0] ??
    (level === 'subject' ? fromSource.find((child) => child.arrivalKey === arrivalKey) : undefined)
  );
}

/** Fields that have a value keep it, except that an acquisition starts with its earliest instance. */
function addMetadata(
  draft: HierarchyDraft,
  existing: ContainerRow,
  { fields, tags, info }: Metadata,
): ContainerRow {
  const current = existing.fields;
  const isEarlierStart = (name: string, value: unknown): boolean =>
    existing.level === 'acquisition' && name === 'timestamp' && String(value) < String(current.timestamp);
  const added = Object.entries(fields).filter(
    ([name, value]) => !(name in current) || isEarlierStart(name, value),
  );
  return draft.updateContainer(existing, { ...Object.fromEntries(added), add_tags: tags, info });
}
