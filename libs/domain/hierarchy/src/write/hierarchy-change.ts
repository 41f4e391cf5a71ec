import { notFound } from '@larmor/contracts';
import { anyOf, insertRows, type Queries } from '@larmor/db';
import { sql } from 'kysely';
import { toContainer, toFile } from '../hierarchy.mappers';
import type { ContainerRow, FileRow, FileVersionRow, RevisionRow } from '../tables';

type Recorded = Pick<RevisionRow, 'kind' | 'name' | 'data' | 'headerId'> & {
  row: ContainerRow | Omit<FileRow, 'varying'>;
};

/**
 * One transaction's changes to one project (or to a group itself). It holds the project's lock, so what is read
 * after `begin` stays true, and concurrent imports cannot both create the same container.
 */
export class HierarchyChange {
  /** Those that it has saved so far, which gear rules may have to hear of. */
  readonly newVersions: Pick<FileVersionRow, 'fileId' | 'version'>[] = [];
  private ticked = false;

  private constructor(
    readonly tx: Queries,
    readonly scope: ContainerRow,
  ) {}

  static async begin(tx: Queries, scopeId: string): Promise<HierarchyChange> {
    const change = await HierarchyChange.beginIfLive(tx, scopeId);
    if (!change) throw notFound('The project or group has been deleted.');
    return change;
  }

  static async beginIfLive(tx: Queries, scopeId: string): Promise<HierarchyChange | undefined> {
    const scope = await tx
      .selectFrom('container')
      .selectAll()
      .where('id', '=', scopeId)
      .where('deletedAt', 'is', null)
      .forNoKeyUpdate()
      .executeTakeFirst();
    return scope && new HierarchyChange(tx, scope);
  }

  recordContainers(rows: ContainerRow[]): Promise<void> {
    return this.record(
      rows.map((row) => ({ row, kind: row.level, name: row.label, data: toContainer(row), headerId: null })),
    );
  }

  /** The rows as they are stored, without their headers. */
  recordFiles(rows: Omit<FileRow, 'varying'>[]): Promise<void> {
    return this.record(
      rows.map((row) => ({ row, kind: 'file', name: row.name, data: toFile(row), headerId: row.headerId })),
    );
  }

  /** Of a container or file that is deleted, and of all below it. */
  async endRevisionsFrom(nodeId: string): Promise<void> {
    const validTo = await this.tick();
    await this.tx
      .withRecursive('ended', (db) =>
        db
          .selectNoFrom(sql<string>`${nodeId}::uuid`.as('id'))
          .unionAll(
            db
              .selectFrom('revision')
              .innerJoin('ended', 'ended.id', 'revision.parentId')
              .select('nodeId as id')
              .where('validTo', 'is', null),
          ),
      )
      .updateTable('revision')
      .set({ validTo })
      .where('nodeId', 'in', ({ selectFrom }) => selectFrom('ended').select('id'))
      .where('validTo', 'is', null)
      .execute();
  }

  /** The tick that this change happens at. The clock moves only if something does change. */
  async tick(): Promise<number> {
    const clock = this.scope.clock + 1;
    if (!this.ticked)
      await this.tx.updateTable('container').set({ clock }).where('id', '=', this.scope.id).execute();
    this.ticked = true;
    return clock;
  }

  private async record(nodes: Recorded[]): Promise<void> {
    if (nodes.length === 0) return;
    const validFrom = await this.tick();
    const superseded = nodes.flatMap(({ row }) => (row.revision > 1 ? row.id : []));
    if (superseded.length > 0)
      await this.tx
        .updateTable('revision')
        .set({ validTo: validFrom })
        .where('nodeId', '=', anyOf(superseded))
        .where('validTo', 'is', null)
        .execute();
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
