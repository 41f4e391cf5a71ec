// A collection gives no access. Each caller sees, and counts, only the members that they could read anyway.
import {
  badRequest,
  conflict,
  forbidden,
  notFound,
  type Collection,
  type CollectionChange,
  type Page,
  type PageQuery,
  type Place,
} from '@larmor/contracts';
import { Database, isUniqueViolation, Prisma, type Queries } from '@larmor/db';
import { lineagesOf, toPlace } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { requirePerson } from '../access/permissions';
import { BY_ID, idAfter } from '../http/paging';

type Row = Prisma.CollectionModel & { owner: string; members: number };

@Injectable()
export class CollectionService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async create(
    caller: Caller,
    { label, description, add }: { label: string; description?: string; add: string[] },
  ): Promise<Collection> {
    requirePerson(caller, 'create collections');
    await this.requireFitMembers(caller, add);
    const id = await this.naming(label, async (tx) => {
      const created = await tx.collection.create({ data: { label, description, ownerId: caller.id } });
      await addMembers(tx, created.id, add);
      return created.id;
    });
    return toCollection(await this.visible(caller, id));
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<Collection>> {
    return BY_ID.page(
      await this.rows(caller, Prisma.sql`> ${idAfter(query)}::uuid`, query.limit + 1),
      query,
      toCollection,
    );
  }

  async listMembers(caller: Caller, id: string, query: PageQuery): Promise<Page<Place>> {
    const ids = await this.memberIds(caller, id, idAfter(query), query.limit + 1);
    const lineages = await lineagesOf(this.db, ids);
    return BY_ID.page([...lineages.values()].map(toPlace), query, (place) => place);
  }

  async memberIds(
    caller: Caller,
    id: string,
    after = idAfter({}),
    limit: number | null = null,
  ): Promise<string[]> {
    await this.visible(caller, id);
    const members = await this.db.$queryRaw<{ id: string }[]>`
      SELECT id ${await this.readableMembers(caller)} AND "collectionId" = ${id}::uuid AND id > ${after}::uuid ORDER BY id LIMIT ${limit}`;
    return members.map((member) => member.id);
  }

  async update(
    caller: Caller,
    id: string,
    { label, description, add, remove }: CollectionChange,
  ): Promise<Collection> {
    await this.requireOwn(caller, id);
    await this.requireFitMembers(caller, add);
    await this.naming(label, async (tx) => {
      await tx.collection.update({ where: { id }, data: { label, description } });
      await addMembers(tx, id, add);
      await tx.$executeRaw`DELETE FROM collection_member WHERE "collectionId" = ${id}::uuid AND "containerId" = ANY (${remove}::uuid[])`;
    });
    return toCollection(await this.visible(caller, id));
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.requireOwn(caller, id);
    await this.db.collection.deleteMany({ where: { id } });
  }

  private async visible(caller: Caller, id: string): Promise<Row> {
    const [row] = await this.rows(caller, Prisma.sql`= ${id}::uuid`, 1);
    if (!row) throw notFound(`There is no collection with id ${id}.`);
    return row;
  }

  private async requireOwn(caller: Caller, id: string): Promise<void> {
    const { ownerId } = await this.visible(caller, id);
    requirePerson(caller, 'change collections');
    if (ownerId !== caller.id && !caller.siteAdmin)
      throw forbidden("Only a collection's owner, or a site admin, can change it.");
  }

  /** `which` follows the id in a condition. The page is chosen first, so that only its members are counted. */
  private async rows(caller: Caller, which: Prisma.Sql, limit: number): Promise<Row[]> {
    const readable = await this.readableMembers(caller);
    const own = Prisma.sql`
      SELECT id FROM collection WHERE id ${which} AND (${caller.siteAdmin} OR "ownerId" = ${caller.job ? null : caller.id}::uuid)`;
    const shared = Prisma.sql`SELECT DISTINCT "collectionId" ${readable} AND "collectionId" ${which}`;
    return this.db.$queryRaw<Row[]>`
      SELECT collection.*, account.name AS owner, (SELECT count(*)::int ${readable} AND "collectionId" = collection.id) AS members
      FROM collection JOIN account ON account.id = "ownerId"
      WHERE collection.id IN ((${own} ORDER BY 1 LIMIT ${limit}) UNION (${shared} ORDER BY 1 LIMIT ${limit}))
      ORDER BY collection.id LIMIT ${limit}`;
  }

  private async readableMembers(caller: Caller): Promise<Prisma.Sql> {
    return Prisma.sql`
      FROM collection_member JOIN container ON container.id = "containerId"
      WHERE "deletedAt" IS NULL AND "projectId" = ANY (${await this.access.projectIds(caller)}::uuid[])`;
  }

  private async requireFitMembers(caller: Caller, ids: string[]): Promise<void> {
    const unfit = (await this.access.containers(caller, 'read data', ids)).find(
      ({ level }) => level !== 'session' && level !== 'acquisition',
    );
    if (unfit)
      throw badRequest(
        `A collection holds sessions and acquisitions, and "${unfit.label}" is a ${unfit.level}.`,
      );
  }

  private naming<T>(label: string | undefined, work: (tx: Queries) => Promise<T>): Promise<T> {
    return this.db
      .inTransaction(work)
      .catch((error) =>
        Promise.reject(
          isUniqueViolation(error)
            ? conflict(`Its owner already has a collection labelled "${label}".`)
            : error,
        ),
      );
  }
}

function addMembers(tx: Queries, id: string, containerIds: string[]): Promise<number> {
  return tx.$executeRaw`INSERT INTO collection_member SELECT ${id}::uuid, unnest(${containerIds}::uuid[]) ON CONFLICT DO NOTHING`;
}

function toCollection({ id, label, description, owner, members, createdAt }: Row): Collection {
  return { id, label, description, owner, members, created: createdAt.toISOString() };
}
