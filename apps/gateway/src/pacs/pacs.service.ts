import { SiteConfig, SiteSecret } from '@larmor/config';
import {
  badRequest,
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
import { Database, mapPage } from '@larmor/db';
import { echo, PeerError, pingWebPeer } from '@larmor/dicom-net';
import { lineagesOf, toPlace, visibleGroupAndProjectIds, type ContainerRow } from '@larmor/hierarchy';
import {
  allows,
  findLiveNode,
  granteesOf,
  listNodes,
  PACS_ACCESSES,
  peerOf,
  registerNode,
  removeNode,
  requireWorkable,
  searchPacs,
  webPeerOf,
  type PacsNodeRow,
} from '@larmor/pacs';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { may, requirePerson, requireSiteAdmin } from '../access/permissions';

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
    const row = await this.db.inTransaction((tx) => registerNode(tx, this.secret, node, caller.id));
    return toPacs(caller, row, await this.grantedPaths(caller, [row]));
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Pacs>> {
    const usableBy = caller.siteAdmin ? undefined : await visibleGroupAndProjectIds(this.db, caller);
    const page = await listNodes(this.db, query, usableBy);
    const paths = await this.grantedPaths(caller, page.items);
    return mapPage(page, (node) => toPacs(caller, node, paths));
  }

  async remove(caller: Caller, id: string): Promise<void> {
    requireSiteAdmin(caller, 'remove a PACS');
    await this.live(id);
    await removeNode(this.db, id);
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
    const node = await findLiveNode(
      this.db,
      idSchema.safeParse(name).success ? { id: name } : { label: name },
    );
    if (node && allows(node, access, project)) return node;
    throw forbidden(
      `This project may not ${access === 'pull' ? 'pull from' : 'export to'} a PACS of that name. A site admin can allow it with: larmor pacs add --replace --${access}`,
    );
  }

  private async live(id: string): Promise<PacsNodeRow> {
    const node = await findLiveNode(this.db, { id });
    if (!node) throw notFound(`There is no PACS with id ${id}.`);
    return node;
  }

  /** By id: the paths of the groups and projects that these nodes name, as far as the caller can see them. */
  private async grantedPaths(caller: Caller, nodes: PacsNodeRow[]): Promise<Map<string, string>> {
    const ids = nodes.flatMap((node) => PACS_ACCESSES.flatMap((access) => granteesOf(node, access)));
    const paths = new Map<string, string>();
    for (const [id, lineage] of await lineagesOf(this.db, ids.sort())) {
      const container = lineage.at(-1)!;
      if (!container.deletedAt && may(caller, 'read data', container)) paths.set(id, toPlace(lineage).path);
    }
    return paths;
  }
}

function toPacs({ siteAdmin }: Caller, node: PacsNodeRow, paths: Map<string, string>): Pacs {
  const { id, label, host, port, addresses, tls, url, retrieve } = node;
  const grants = PACS_ACCESSES.flatMap((access) =>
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
    retrieve,
    requests_per_minute: node.requestsPerMinute,
    route_by: node.routeBy,
    routes: node.routes.map((route) => ({ ...route, path: paths.get(route.project_id) ?? '(deleted)' })),
  };
  return { id, label, grants, settings: siteAdmin ? settings : null, created: node.createdAt.toISOString() };
}

function asGateway<T>(call: Promise<T>): Promise<T> {
  return call.catch((error: Error) =>
    Promise.reject(error instanceof PeerError ? new Problem(502, error.message) : error),
  );
}
