// The scanners and PACS that the site knows.
import type { SiteSecret } from '@larmor/config';
import { conflict, type NewPacs, type Page, type PageQuery } from '@larmor/contracts';
import { BY_LABEL, json, lockName, newId, nowPlus, pageOf, type Queries, type Tables } from '@larmor/db';
import { isAmong } from '@larmor/dicom-net';
import { sql, type SelectQueryBuilder } from 'kysely';
import { lookup } from 'node:dns/promises';
import type { PacsNodeRow } from './tables';

/** With `replace`, it takes the place of the one with its label, and keeps that one's id. */
export async function registerNode(
  tx: Queries,
  secret: SiteSecret,
  node: NewPacs,
  ownerId: string,
): Promise<PacsNodeRow> {
  const { label, host = null, port = null, ca = null, url = null, addresses, tls, retrieve } = node;
  const settings = {
    label,
    host,
    port,
    ca,
    url,
    addresses,
    tls,
    retrieve,
    routes: json(node.routes),
    aeTitle: node.ae_title ?? null,
    authorization: node.authorization ? secret.encrypt(node.authorization) : null,
    routeBy: node.route_by,
    sendTo: node.send,
    pullFor: node.pull,
    exportFor: node.export,
    requestsPerMinute: node.requests_per_minute,
    ownerId,
  };
  await lockName(tx, `pacs ${label}`);
  const existing = await findLiveNode(tx, { label });
  if (existing && !node.replace)
    throw conflict(`There is already a PACS labelled "${label}". To change it, add --replace.`);
  const write = existing
    ? tx.updateTable('pacs_node').set(settings).where('id', '=', existing.id).returningAll()
    : tx
        .insertInto('pacs_node')
        .values({ ...settings, id: newId() })
        .returningAll();
  return write.executeTakeFirstOrThrow();
}

/** Its row stays for the imports and pulls that name it. Its credential goes. */
export async function removeNode(db: Queries, id: string): Promise<void> {
  await db
    .updateTable('pacs_node')
    .set({ authorization: null, deletedAt: new Date() })
    .where('id', '=', id)
    .execute();
}

/** For an id from another row. Removed or not. */
export function getNode(db: Queries, id: string): Promise<PacsNodeRow> {
  return db.selectFrom('pacs_node').selectAll().where('id', '=', id).executeTakeFirstOrThrow();
}

export function findLiveNode(
  db: Queries,
  name: { id: string } | { label: string },
): Promise<PacsNodeRow | undefined> {
  return liveNodes(db)
    .where(({ and }) => and(name))
    .executeTakeFirst();
}

/** With `usableBy`, only those that one of these groups or projects may pull from or export to. */
export function listNodes(db: Queries, query: PageQuery, usableBy?: string[]): Promise<Page<PacsNodeRow>> {
  const nodes = liveNodes(db);
  return pageOf(
    usableBy ? nodes.where(sql<boolean>`("pullFor" || "exportFor") && ${usableBy}::uuid[]`) : nodes,
    BY_LABEL,
    query,
  );
}

/** The node that may call under this AE title from this address. Of several, the oldest. */
export async function senderAt(
  db: Queries,
  aeTitle: string,
  address: string,
): Promise<PacsNodeRow | undefined> {
  for (const node of await liveNodes(db).where('aeTitle', '=', aeTitle).orderBy('id').execute())
    if (isAmong(address, await addressesOf(node))) return node;
  return undefined;
}

/** Keeps to the node's rate of requests: takes its next turn if that has come, and else says when it will. */
export async function takeRequestTurn(db: Queries, id: string): Promise<Date | undefined> {
  const taken = await db
    .updateTable('pacs_node')
    .set({ nextRequestAt: sql`now() + interval '1 minute' / "requestsPerMinute"` })
    .where('id', '=', id)
    .where('nextRequestAt', '<=', nowPlus(1))
    .returning('id')
    .executeTakeFirst();
  return taken ? undefined : (await getNode(db, id)).nextRequestAt;
}

function liveNodes(db: Queries): SelectQueryBuilder<Tables, 'pacs_node', PacsNodeRow> {
  return db.selectFrom('pacs_node').selectAll().where('deletedAt', 'is', null);
}

async function addressesOf({ addresses, host }: PacsNodeRow): Promise<string[]> {
  if (addresses.length > 0 || !host) return addresses;
  return (await lookup(host, { all: true })).map(({ address }) => address);
}
