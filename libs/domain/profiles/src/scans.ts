// A privacy scan, from its request until its report expires or is purged.
import { parkedWork, publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { DeidScan, Page, PageQuery } from '@larmor/contracts';
import { anyOf, NEWEST_FIRST, newId, pageOf, type Queries, type Tables } from '@larmor/db';
import type { EvidenceReport } from '@larmor/evidence';
import { holdOffPurges, lineagesOf, toPlace, type ContainerRow } from '@larmor/hierarchy';
import type { Updateable, UpdateQueryBuilder, UpdateResult } from 'kysely';
import type { DeidScanRow, DeidScanTable } from './tables';

const KEPT_MS = 30 * 24 * 3_600_000;
const UNFINISHED = ['pending', 'running'] as const;
const COLUMNS = [
  ...(['id', 'projectId', 'containerId', 'againstId', 'status'] as const),
  ...(['attempts', 'files', 'verdict', 'error', 'createdAt'] as const),
];

export async function requestScan(
  tx: Queries,
  container: ContainerRow,
  againstId?: string,
): Promise<DeidScanRow> {
  const projectId = container.projectId!;
  // So that a purge either sees this scan and deletes it, or is over before it reads anything.
  await holdOffPurges(tx, [projectId]);
  const scan = await tx
    .insertInto('deid_scan')
    .values({ id: newId(), projectId, containerId: container.id, againstId })
    .returning(COLUMNS)
    .executeTakeFirstOrThrow();
  await publish(tx, 'scan.requested', { scan_id: scan.id });
  return scan;
}

export function findScan(db: Queries, id: string): Promise<DeidScanRow | undefined> {
  return db.selectFrom('deid_scan').select(COLUMNS).where('id', '=', id).executeTakeFirst();
}

/** Of a project, those of its parts too. */
export function listScans(
  db: Queries,
  { id, projectId }: ContainerRow,
  query: PageQuery,
): Promise<Page<DeidScanRow>> {
  const inProject = db.selectFrom('deid_scan').select(COLUMNS).where('projectId', '=', projectId);
  return pageOf(id === projectId ? inProject : inProject.where('containerId', '=', id), NEWEST_FIRST, query);
}

/** Undefined until the scan is complete. */
export async function reportOfScan(
  db: Queries,
  secret: SiteSecret,
  id: string,
): Promise<EvidenceReport | undefined> {
  const row = await db.selectFrom('deid_scan').select('report').where('id', '=', id).executeTakeFirst();
  return row?.report ? (JSON.parse(secret.decrypt(row.report)) as EvidenceReport) : undefined;
}

/** Nothing if it has ended or was deleted. */
export function startScan(db: Queries, id: string): Promise<DeidScanRow | undefined> {
  return updateUnfinished(db, id)
    .set((eb) => ({ status: 'running', files: 0, attempts: eb('attempts', '+', 1) }))
    .returning(COLUMNS)
    .executeTakeFirst();
}

/** False, as are the next two, if it has ended or was deleted. */
export function noteScanProgress(db: Queries, id: string, files: number): Promise<boolean> {
  return advance(db, id, { files });
}

export function completeScan(
  db: Queries,
  secret: SiteSecret,
  id: string,
  report: EvidenceReport,
): Promise<boolean> {
  return advance(db, id, {
    status: 'completed',
    verdict: report.verdict,
    report: secret.encrypt(JSON.stringify(report)),
  });
}

export function failScan(db: Queries, id: string, error: string): Promise<boolean> {
  return advance(db, id, { status: 'failed', error });
}

export async function deleteScan(db: Queries, id: string): Promise<void> {
  await db.deleteFrom('deid_scan').where('id', '=', id).execute();
}

/** All of them, since any may quote what is erased. Call it while the projects are locked. */
export async function purgeScans(tx: Queries, projectIds: string[]): Promise<void> {
  await tx.deleteFrom('deid_scan').where('projectId', '=', anyOf(projectIds)).execute();
}

export async function deleteExpiredScans(db: Queries): Promise<void> {
  await db
    .deleteFrom('deid_scan')
    .where('createdAt', '<', new Date(Date.now() - KEPT_MS))
    .execute();
}

/** One whose event was parked shows as failed, so that nobody waits for ever. */
export async function describeScans(db: Queries, rows: DeidScanRow[]): Promise<DeidScan[]> {
  const lineages = await lineagesOf(
    db,
    rows.map(({ containerId }) => containerId),
  );
  const isUnfinished = ({ status }: DeidScanRow): boolean => UNFINISHED.some((each) => each === status);
  const parked = rows.some(isUnfinished) ? await parkedWork(db, 'scan.requested') : [];
  return rows.map((row) => {
    const isParked = isUnfinished(row) && parked.some(({ data }) => data.scan_id === row.id);
    return {
      id: row.id,
      project_id: row.projectId,
      container_id: row.containerId,
      against_id: row.againstId,
      path: toPlace(lineages.get(row.containerId) ?? []).path,
      status: isParked ? 'failed' : row.status,
      error: isParked ? 'The deid service gave up on this. Its log has the cause.' : row.error,
      files: row.files,
      verdict: row.verdict,
      created: row.createdAt.toISOString(),
      expires: new Date(row.createdAt.getTime() + KEPT_MS).toISOString(),
    };
  });
}

async function advance(db: Queries, id: string, change: Updateable<DeidScanTable>): Promise<boolean> {
  return (await updateUnfinished(db, id).set(change).executeTakeFirst()).numUpdatedRows > 0;
}

function updateUnfinished(
  db: Queries,
  id: string,
): UpdateQueryBuilder<Tables, 'deid_scan', 'deid_scan', UpdateResult> {
  return db.updateTable('deid_scan').where('id', '=', id).where('status', 'in', UNFINISHED);
}
