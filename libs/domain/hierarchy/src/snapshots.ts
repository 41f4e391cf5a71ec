import { publish } from '@larmor/bus';
import type { Container, ContainerType, FileEntry } from '@larmor/contracts';
import type { Prisma, Queries } from '@larmor/db';
import { NIL as NIL_UUID } from 'uuid';
import { liveContainer } from './lookups';
import type { SnapshotRow } from './tables';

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
  const { clock } = await liveContainer(tx, projectId);
  const data = {
    projectId,
    tick: clock,
    label: label ?? `Snapshot ${new Date().toISOString().slice(0, 19)}Z`,
  };
  const snapshot = await tx.snapshot.create({ data });
  await publish(tx, 'snapshot.created', { project_id: projectId, snapshot_id: snapshot.id });
  return snapshot;
}

/** Deleted or not. */
export function findSnapshot(db: Queries, id: string): Promise<SnapshotRow | undefined> {
  return db.selectFrom('snapshot').selectAll().where('id', '=', id).executeTakeFirst();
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

  private async textRows(kind: string, after: string): Promise<TextRow[]> {
    const { projectId, tick } = this.snapshot;
    return this.db.$queryRaw<TextRow[]>`
      SELECT id, name, data::text FROM (
        SELECT "nodeId" AS id, name, data FROM revision
        WHERE "scopeId" = ${projectId}::uuid AND kind = ${kind} AND "nodeId" > ${after}::uuid
          AND "validFrom" <= ${tick} AND ("validTo" IS NULL OR "validTo" > ${tick})
        ORDER BY "nodeId" LIMIT ${TEXT_PAGE}) page ORDER BY id`;
  }

  private async *pages<T>(kind: string, parentIds?: string[]): AsyncGenerator<T[]> {
    const { projectId, tick } = this.snapshot;
    const where: Prisma.RevisionWhereInput = {
      ...(parentIds ? { parentId: { in: parentIds } } : { scopeId: projectId }),
      kind,
      validFrom: { lte: tick },
      OR: [{ validTo: null }, { validTo: { gt: tick } }],
    };
    for (let after: string | undefined; ;) {
      const rows = await this.db.revision.findMany({
        where: { ...where, nodeId: { gt: after } },
        select: { nodeId: true, data: true },
        orderBy: { nodeId: 'asc' },
        take: PAGE,
      });
      if (rows.length > 0) yield rows.map(({ data }) => data as T);
      if (rows.length < PAGE) return;
      after = rows.at(-1)?.nodeId;
    }
  }
}
