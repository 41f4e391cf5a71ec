// Each series of a spool joins the transfer of its study, or opens one, which is routed or held.
import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { Queries } from '@larmor/db';
import type { Pack } from '@larmor/imports';
import { pulledStudyKey } from './pulled-transfers';
import { HOLDS, routeTransfer, type Route } from './route-transfer';
import { markSpoolSorted } from './spools';
import type { PacsNodeRow, SpoolRow } from './tables';
import { addBatch, findTransfer, holdTransfer, lockTransfersOf, openTransfer } from './transfers';

/** The instances of a spool that share a series and a routing string. The identifiers are the source's. */
export interface SortedSeries {
  /** False for instances whose header cannot be read, which are kept together. */
  isReadable: boolean;
  patientId: string;
  studyUid: string;
  seriesUid: string;
  routingString?: string;
  packs: Pack[];
}

export type ClosedSpool = SpoolRow & { closedAt: Date; node: PacsNodeRow };

/** False, with nothing done, if the spool has been sorted already. */
export async function sortIntoTransfers(
  tx: Queries,
  secret: SiteSecret,
  spool: ClosedSpool,
  sorted: SortedSeries[],
): Promise<boolean> {
  await lockTransfersOf(tx, spool.nodeId);
  if (!(await markSpoolSorted(tx, spool.id))) return false;
  for (const series of sorted) {
    const transferId = await transferFor(tx, secret, spool, series);
    const seriesKey = secret.keyedHash('series', series.seriesUid);
    for (const pack of series.packs) await addBatch(tx, transferId, seriesKey, pack, spool.closedAt);
  }
  return true;
}

async function transferFor(
  tx: Queries,
  secret: SiteSecret,
  spool: ClosedSpool,
  series: SortedSeries,
): Promise<string> {
  const { nodeId, calledAe } = spool;
  const { patientId, studyUid, routingString: text } = series;
  const pulled = await findTransfer(tx, { key: pulledStudyKey(secret, nodeId, studyUid) });
  if (pulled) return pulled.id;

  const route = await routeOf(tx, spool, series);
  // The route is part of the key, so that what comes after an admin has mended it is not held with what came before.
  const key = secret.keyedHash(nodeId, calledAe, patientId, studyUid, text ?? '', JSON.stringify(route));
  const known = await findTransfer(tx, { key });
  if (known) return known.id;

  const { projectId, labels } = 'hold' in route ? { projectId: null, labels: {} } : route;
  const routing = text && secret.encrypt(JSON.stringify({ text, labels }));
  const transfer = await openTransfer(tx, { nodeId, calledAe, key, projectId, routing });
  if ('hold' in route) await holdTransfer(tx, transfer, route.hold, HOLDS[route.hold]);
  else await publish(tx, 'transfer.due', { transfer_id: transfer.id });
  return transfer.id;
}

async function routeOf(
  tx: Queries,
  { node, calledAe, retrieved }: ClosedSpool,
  series: SortedSeries,
): Promise<Route> {
  if (!series.isReadable) return { hold: 'unreadable' };
  return retrieved ? { hold: 'unrequested' } : routeTransfer(tx, node, calledAe, series.routingString);
}
