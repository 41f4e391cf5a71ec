import { SiteConfig, SiteSecret } from '@larmor/config';
import {
  badRequest,
  conflict,
  forbidden,
  idSchema,
  notFound,
  Problem,
  PULL_LIMITS,
  type FoundStudies,
  type NewPacs,
  type Pacs,
  type Page,
  type PageQuery,
  type StudySearch,
} from '@larmor/contracts';
import { Database, lockName } from '@larmor/db';
import { echo, PeerError, pingWebPeer } from '@larmor/dicom-net';
import { LIVE, sitePathOf, type ContainerRow } from '@larmor/hierarchy';
import { allows, granteesOf, peerOf, routesOf, searchPacs, webPeerOf, type PacsNodeRow } from '@larmor/pacs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson, requireSiteAdmin, visibleTo } from '../access/permissions';
import { BY_LABEL, within } from '../http/paging';
import { requireWorkable } from './node-settings';

const ACCESSES = ['send', 'pull', 'export'] as const;

@Injectable()
export class PacsService {
  constructor(
    private readonly db: Database,
    private readonly config: SiteConfig,
    private readonly secret: SiteSecret,
    private readonly access: AccessService,
  ) {}

  async add(caller: Caller, node: NewPacs): Promise<Pacs> {
    requireSiteAdmin(caller, 'register a PACS');
    requireWorkable(node);
    for (const id of new Set([...node.send, ...node.pull, ...node.export]))
      await this.access.groupOrProject(caller, 'read data', id);
    for (const { project_id } of node.routes) await this.access.project(caller, 'read data', project_id);
    const { label, host = null, port = null, ca = null, url = null, addresses, tls, retrieve, routes } = node;
    const data = {
      label,
      host,
      port,
      ca,
      url,
      addresses,
      tls,
      retrieve,
      routes,
      aeTitle: node.ae_title ?? null,
      authorization: node.authorization ? this.secret.encrypt(node.authorization) : null,
      routeBy: node.route_by,
      sendTo: node.send,
      pullFor: node.pull,
      exportFor: node.export,
      requestsPerMinute: node.requests_per_minute,
      ownerId: caller.id,
    };
    const row = await this.db.inTransaction(async (tx) => {
      await lockName(tx, `pacs ${label}`);
      const existing = await tx.pacsNode.findFirst({ where: { label, ...LIVE } });
      if (existing && !node.replace)
        throw conflict(`There is already a PACS labelled "${label}". To change it, add --replace.`);
      return existing
        ? tx.pacsNode.update({ where: { id: existing.id }, data })
        : tx.pacsNode.create({ data });
    });
    return this.describe(caller, row);
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Pacs>> {
    const own = { hasSome: caller.siteAdmin ? [] : await this.granteesVisibleTo(caller) };
    const where = caller.siteAdmin ? LIVE : { ...LIVE, OR: [{ pullFor: own }, { exportFor: own }] };
    const page = BY_LABEL.page(
      await this.db.pacsNode.findMany(within(BY_LABEL.slice(query), where)),
      query,
      (row) => row,
    );
    return { ...page, items: await Promise.all(page.items.map((row) => this.describe(caller, row))) };
  }

  async remove(caller: Caller, id: string): Promise<void> {
    requireSiteAdmin(caller, 'remove a PACS');
    await this.live(id);
    await this.db.pacsNode.updateMany({
      where: { id },
      data: { authorization: null, deletedAt: new Date() },
    });
  }

  async echo(caller: Caller, id: string): Promise<{ answered: ('dimse' | 'dicomweb')[] }> {
    requireSiteAdmin(caller, 'echo a PACS');
    const node = await this.live(id);
    const web = webPeerOf(node, this.config, this.secret);
    if (!node.port && !web) throw badRequest('It has no port or URL, so it only sends.');
    if (node.port) await asGateway(echo(peerOf(node, this.config)));
    if (web) await asGateway(pingWebPeer(web));
    return { answered: [...(node.port ? ['dimse' as const] : []), ...(web ? ['dicomweb' as const] : [])] };
  }

  async find(caller: Caller, id: string, { project_id, query }: StudySearch): Promise<FoundStudies> {
    if (!project_id) requireSiteAdmin(caller, 'search a PACS without naming a project that may pull from it');
    const node = await (project_id
      ? this.usableBy(caller, await this.access.project(caller, 'search a PACS', project_id), 'pull', id)
      : this.live(id));
    if (!node.port) throw badRequest('It has no port, so it cannot be searched.');
    const { matches, truncated } = await asGateway(
      searchPacs(peerOf(node, this.config), query, PULL_LIMITS.studiesPerSearch),
    );
    return { studies: matches.map(({ study }) => study), truncated };
  }

  /** By id or label. Grants bind site admins too, and one that does not exist is refused in the same words. */
  async usableBy(
    caller: Caller,
    project: ContainerRow,
    access: 'pull' | 'export',
    name: string,
  ): Promise<PacsNodeRow> {
    requirePerson(caller, 'use a PACS');
    const node = await this.db.pacsNode.findFirst({
      where: { ...(idSchema.safeParse(name).success ? { id: name } : { label: name }), ...LIVE },
    });
    if (node && allows(node, access, project)) return node;
    throw forbidden(
      `This project may not ${access === 'pull' ? 'pull from' : 'export to'} a PACS of that name. A site admin can allow it with: larmor pacs add --replace --${access}`,
    );
  }

  private async live(id: string): Promise<PacsNodeRow> {
    const node = await this.db.pacsNode.findFirst({ where: { id, ...LIVE } });
    if (!node) throw notFound(`There is no PACS with id ${id}.`);
    return node;
  }

  private async granteesVisibleTo(caller: Caller): Promise<string[]> {
    const where = { AND: [visibleTo(caller), { level: { in: ['group' as const, 'project' as const] } }] };
    return (await this.db.container.findMany({ where, select: { id: true } })).map(({ id }) => id);
  }

  private async describe(caller: Caller, node: PacsNodeRow): Promise<Pacs> {
    const { id, label, host, port, addresses, tls, url } = node;
    const named = { id: { in: ACCESSES.flatMap((access) => granteesOf(node, access)) } };
    const paths = new Map<string, string>();
    for (const container of await this.db.container.findMany({ where: { AND: [named, visibleTo(caller)] } }))
      paths.set(container.id, await sitePathOf(this.db, container));
    const grants = ACCESSES.flatMap((access) =>
      [...paths]
        .filter(([grantee]) => granteesOf(node, access).includes(grantee))
        .map(([container_id, path]) => ({ container_id, path, access })),
    );
    const settings = {
      ae_title: node.aeTitle,
      host,
      port,
      addresses,
      tls,
      url,
      retrieve: node.retrieve as NewPacs['retrieve'],
      requests_per_minute: node.requestsPerMinute,
      route_by: node.routeBy,
      routes: routesOf(node).map((route) => ({ ...route, path: paths.get(route.project_id) ?? '(deleted)' })),
    };
    return {
      id,
      label,
      grants,
      settings: caller.siteAdmin ? settings : null,
      created: node.createdAt.toISOString(),
    };
  }
}

function asGateway<T>(call: Promise<T>): Promise<T> {
  return call.catch((error: Error) =>
    Promise.reject(error instanceof PeerError ? new Problem(502, error.message) : error),
  );
}
