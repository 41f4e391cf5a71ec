import { notFound } from '@larmor/contracts';
import { insertRows, type Queries } from '@larmor/db';
import { toContainer, toFile } from './hierarchy.mappers';
import type { ContainerRow, FileRow, NodeKind } from './tables';

/**
 * One transaction's changes to one project (or to a group itself). It holds the project's lock, so what is read
 * after `begin` stays true, and concurrent imports cannot both create the same container.
 */
export class HierarchyChange {
  private ticked = false;

  private constructor(
    readonly tx: Queries,
    readonly scope: ContainerRow,
  ) {}

  static async begin(tx: Queries, scopeId: string): Promise<HierarchyChange> {
    const [scope] = await tx.$queryRaw<ContainerRow[]>`
      SELECT * FROM container WHERE id = ${scopeId}::uuid AND "deletedAt" IS NULL FOR NO KEY UPDATE`;
    if (!scope) throw notFound('The project or group has been deleted.');
    return new HierarchyChange(tx, scope);
  }

  async recordContainer(row: ContainerRow): Promise<ContainerRow> {
    await this.record([{ row, kind: row.level, name: row.label, data: toContainer(row) }]);
    return row;
  }

  async recordFiles(rows: FileRow[]): Promise<void> {
    await this.record(rows.map((row) => ({ row, kind: 'file', name: row.name, data: toFile(row) })));
  }

  /** The tick that this change happens at. The clock moves only if something does change. */
  async tick(): Promise<number> {
    const tick = this.scope.clock + 1;
    if (!this.ticked)
      await this.tx.$executeRaw`UPDATE container SET clock = ${tick} WHERE id = ${this.scope.id}::uuid`;
    this.ticked = true;
    return tick;
  }

  private async record(
    nodes: { row: ContainerRow | FileRow; kind: NodeKind; name: string; data: object }[],
  ): Promise<void> {
    const validFrom = await this.tick();
    const superseded = nodes.flatMap(({ row }) => (row.revision > 1 ? row.id : []));
    if (superseded.length > 0)
      await this.tx.revision.updateMany({
        where: { nodeId: { in: superseded }, validTo: null },
        data: { validTo: validFrom },
      });
    const common = { scopeId: this.scope.id, validFrom };
    await insertRows(
      this.tx,
      'revision',
      nodes.map(({ row, ...content }) => ({
        ...common,
        nodeId: row.id,
        number: row.revision,
        parentId: row.parentId,
        ...content,
      })),
    );
  }
}

/** The container whose lock and clock govern this one. */
export function scopeIdOf(container: ContainerRow): string {
  return container.projectId ?? container.groupId;
}
