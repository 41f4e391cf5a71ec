import { publish } from '@larmor/bus';
import type { Container, ContainerType, FileEntry, Page, PageQuery } from '@larmor/contracts';
import { anyOf, NEWEST_FIRST, newId, NOW, pageOf, type Queries } from '@larmor/db';
import { NIL as NIL_UUID } from 'uuid';
import { isVisibleTo, type Reader } from '../read/visibility';
import { tickToPin } from '../retention/growing-series';
import type { NodeKind, SnapshotRow } from '../tables';
import { selectRevisions } from './revision-lookups';

const PAGE = 500;
const TEXT_PAGE = 250;
const KINDS = ['project', 'subject', 'session', 'acquisition', 'analysis', 'file'] as const;

interface TextRow {
  id: string;
  name: string;
  data: string;
}

export interface TextPage {
  kind: (typeof KINDS)[number];
  /** `data` is one line of JSON. */
  nodes: { id: string; name: string; data: Buffer }[];
}

/** Costs the same for any size of project: all changes up to the clock's committed value are committed too. */
export async function takeSnapshot(tx: Queries, projectId: string, label?: string): Promise<SnapshotRow> {
  const values = {
    id: newId(),
    projectId,
    tick: await tickToPin(tx, projectId),
    label: label ?? `Snapshot ${new Date().toISOString().slice(0, 19)}Z`,
  };
  const snapshot = await tx.insertInto('snapshot').values(values).returningAll().executeTakeFirstOrThrow();
  await publish(tx, 'snapshot.created', { project_id: projectId, snapshot_id: snapshot.id });
  return snapshot;
}

/** Deleted or not. */
export function findSnapshot(db: Queries, id: string): Promise<SnapshotRow | undefined> {
  return db.selectFrom('snapshot').selectAll().where('id', '=', id).executeTakeFirst();
}

/** Of one project, or else of all that the reader may see. */
export function listSnapshots(
  db: Queries,
  reader: Reader,
  projectId: string | undefined,
  query: PageQuery,
): Promise<Page<SnapshotRow>> {
  const kept = db.selectFrom('snapshot').selectAll().where('deletedAt', 'is', null);
  const visible = db.selectFrom('container').select('id').where(isVisibleTo(reader));
  return pageOf(
    projectId ? kept.where('projectId', '=', projectId) : kept.where('projectId', 'in', visible),
    NEWEST_FIRST,
    query,
  );
}

/** What only it kept goes with the next purge. */
export async function deleteSnapshot(db: Queries, id: string): Promise<void> {
  await db.updateTable('snapshot').set({ deletedAt: NOW }).where('id', '=', id).execute();
}

/** Deleted or not, and in no order. */
export function findSnapshots(db: Queries, ids: string[]): Promise<SnapshotRow[]> {
  return db.selectFrom('snapshot').selectAll().where('id', '=', anyOf(ids)).execute();
}

export function latestSnapshot(db: Queries, projectId: string): Promise<SnapshotRow | undefined> {
  return db
    .selectFrom('snapshot')
    .selectAll()
    .where('projectId', '=', projectId)
    .where('deletedAt', 'is', null)
    .orderBy('id', 'desc')
    .limit(1)
    .executeTakeFirst();
}

/** A project as it was at a snapshot. Each method yields pages, in the same order every time. */
export class SnapshotReader {
  constructor(
    private readonly db: Queries,
    private readonly snapshot: Pick<SnapshotRow, 'projectId' | 'tick'>,
  ) {}

  containers(level: ContainerType, parentIds?: string[]): AsyncGenerator<Container[]> {
    return this.pages(level, parentIds);
  }

  files(parentIds?: string[]): AsyncGenerator<FileEntry[]> {
    return this.pages('file', parentIds);
  }

  /** All of it, for a reader that only passes the JSON on. Parents come first, and each kind has at least one page. */
  async *texts(): AsyncGenerator<TextPage> {
    for (const kind of KINDS) {
      let next: Promise<TextRow[]> | undefined = this.textRows(kind, NIL_UUID);
      while (next) {
        const rows: TextRow[] = await next;
        // Postgres works on the next page while this one is used. If it is never awaited, its error is of no interest.
        next = rows.length === TEXT_PAGE ? this.textRows(kind, rows.at(-1)!.id) : undefined;
        next?.catch(() => undefined);
        yield { kind, nodes: rows.map((row) => ({ ...row, data: Buffer.from(row.data) })) };
      }
    }
  }

  private textRows(kind: NodeKind, after: string): Promise<TextRow[]> {
    const { projectId, tick } = this.snapshot;
    const page = selectRevisions(this.db, tick)
      .where('scopeId', '=', projectId)
      .where('kind', '=', kind)
      .where('nodeId', '>', after)
      .orderBy('nodeId')
      .limit(TEXT_PAGE);
    return this.db
      .selectFrom(page.as('page'))
      .select(({ cast }) => ['nodeId as id', 'name', cast<string>('data', 'text').as('data')])
      .orderBy('nodeId')
      .execute();
  }

  private async *pages<T extends Container | FileEntry>(
    kind: NodeKind,
    parentIds?: string[],
  ): AsyncGenerator<T[]> {
    const { projectId, tick } = this.snapshot;
    const ofKind = selectRevisions(this.db, tick).where('kind', '=', kind).orderBy('nodeId').limit(PAGE);
    const wanted = parentIds
      ? ofKind.where('parentId', '=', anyOf(parentIds))
      : ofKind.where('scopeId', '=', projectId);
    for (let page = wanted; ;) {
      const rows = await page.execute();
      if (rows.length > 0) yield rows.map(({ data }) => data as T);
      if (rows.length < PAGE) return;
      page = wanted.where('nodeId', '>', rows.at(-1)!.nodeId);
    }
  }
}
