import type { Container, FileEntry } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { SnapshotReader } from '@larmor/hierarchy';
import { RULE_LEVELS, type RuleLevel } from '@larmor/patterns';
import type { RunRow } from '@larmor/runs';
import { safeName, UniqueNames } from '@larmor/text';

export type Parents = Partial<Record<RuleLevel | 'analysis', Container>>;

interface Place {
  /** Of the nearest parent that is no analysis. */
  level: RuleLevel;
  parents: Parents;
  /** The same, except that of siblings with one label the later ones have `_1`, `_2` after it. */
  numbered: Parents;
}

export interface SnapshotFile extends Place {
  file: FileEntry;
}

const PARENTS_AT_ONCE = 200;

/** Every file of an export's snapshot with its parents, in the same order each time, and a few containers at a time. */
export async function* walkSnapshot(
  db: Queries,
  { projectId, tick }: RunRow,
): AsyncGenerator<SnapshotFile[]> {
  const snapshot = new SnapshotReader(db, { projectId, tick: tick ?? 0 });
  for await (const [project] of snapshot.containers('project')) {
    if (project)
      yield* walk(
        snapshot,
        'project',
        new Map([[project.id, { level: 'project', parents: { project }, numbered: { project } }]]),
      );
  }
}

async function* walk(
  snapshot: SnapshotReader,
  type: RuleLevel | 'analysis',
  places: Map<string, Place>,
): AsyncGenerator<SnapshotFile[]> {
  const ids = [...places.keys()];
  for await (const files of snapshot.files(ids)) {
    yield files.flatMap((file) => {
      const place = places.get(file.parent_id);
      return place ? { ...place, file } : [];
    });
  }
  if (type === 'analysis') return;

  for (const below of [
    ...RULE_LEVELS.slice(RULE_LEVELS.indexOf(type) + 1).slice(0, 1),
    'analysis' as const,
  ]) {
    const children: Container[] = [];
    for await (const page of snapshot.containers(below, ids)) children.push(...page);
    // The oldest keeps the plain name, so that a namesake that arrives later moves nothing that was exported before.
    children.sort((a, b) => Date.parse(a.created) - Date.parse(b.created));
    const names = new Map(ids.map((id) => [id, new UniqueNames()]));

    for (let start = 0; start < children.length; start += PARENTS_AT_ONCE) {
      const next = new Map<string, Place>();
      for (const child of children.slice(start, start + PARENTS_AT_ONCE)) {
        const [parent, siblings] = [places.get(child.parent_id ?? ''), names.get(child.parent_id ?? '')];
        if (!parent || !siblings) continue;
        next.set(child.id, {
          level: below === 'analysis' ? parent.level : below,
          parents: { ...parent.parents, [below]: child },
          numbered: {
            ...parent.numbered,
            [below]: { ...child, label: numberedLabel(child.label, siblings) },
          },
        });
      }
      yield* walk(snapshot, below, next);
    }
  }
}

export function numberedLabel(label: string, siblings: UniqueNames): string {
  const name = siblings.claim(safeName(label), 'folder');
  return name === safeName(label) ? label : name;
}
