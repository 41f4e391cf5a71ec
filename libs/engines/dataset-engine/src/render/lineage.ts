import type { Column } from '../layout/tables';

/** Parents come before what they hold. */
const NODE_KINDS = ['project', 'subject', 'session', 'acquisition', 'analysis', 'file'] as const;
export type NodeKind = (typeof NODE_KINDS)[number];

/** A container or file, as a snapshot has it. */
export interface SnapshotNode {
  id: string;
  parent_id: string;
  info?: Record<string, unknown>;
  [field: string]: unknown;
}

export const PARENT_LEVELS = ['group', ...NODE_KINDS] as const;
export type Parents = Partial<Record<(typeof PARENT_LEVELS)[number], string>>;

/** The first columns of every table whose rows come from inside a container or file. */
export const PARENT_COLUMNS: Column[] = PARENT_LEVELS.map((level) => ({
  name: `parents.${level}`,
  type: 'VARCHAR',
  description: `The id of the ${level} that this belongs to`,
}));

export function parentValues(parents: Parents): unknown[] {
  return PARENT_LEVELS.map((level) => parents[level]);
}

/** Remembers only the containers, since nothing hangs on a file. */
export class Lineage {
  private readonly containers = new Map<string, { kind: keyof Parents; parentId?: string }>();

  add(kind: NodeKind, { id, parent_id: parentId }: SnapshotNode): void {
    if (kind === 'project') this.containers.set(parentId, { kind: 'group' });
    if (kind !== 'file') this.containers.set(id, { kind, parentId });
  }

  kindOf(id: string): string | undefined {
    return this.containers.get(id)?.kind;
  }

  parentsOf(node: SnapshotNode): Parents {
    const parents: Parents = {};
    for (let id: string | undefined = node.parent_id; id;) {
      const container = this.containers.get(id);
      if (container) parents[container.kind] = id;
      id = container?.parentId;
    }
    return parents;
  }
}
