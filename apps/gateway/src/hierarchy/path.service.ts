import {
  conflict,
  formatSitePath,
  idInSegment,
  idSegment,
  LEVELS,
  notFound,
  parseSitePath,
  type ResolvedPath,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { fileNamed, LIVE, toContainer, toFile, type ContainerRow } from '@larmor/hierarchy';
import { didYouMean } from '@larmor/text';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../access/caller';
import { visibleTo } from '../access/permissions';

const SUGGESTED_FROM = 1000;

@Injectable()
export class PathService {
  constructor(private readonly db: Database) {}

  async resolve(caller: Caller, path: string): Promise<ResolvedPath> {
    const segments = parseSitePath(path);
    const lineage: ContainerRow[] = [];
    for (const [index, segment] of segments.entries()) {
      const rest = segments.slice(index + 1);
      const child = await this.childNamed(caller, lineage, segment);
      if (child) {
        lineage.push(child);
        continue;
      }
      // Flywheel's paths put "files" before a file's name.
      const name =
        rest.length === 0 ? segment : segment === 'files' && rest.length === 1 ? rest[0] : undefined;
      const parent = lineage.at(-1);
      const file = parent && name !== undefined ? await fileNamed(this.db, parent.id, name) : null;
      if (!file) throw await this.missing(caller, lineage, name ?? segment);
      return { containers: lineage.map(toContainer), file: toFile(file) };
    }
    return { containers: lineage.map(toContainer), file: null };
  }

  private async childNamed(
    caller: Caller,
    lineage: ContainerRow[],
    segment: string,
  ): Promise<ContainerRow | undefined> {
    const id = idInSegment(segment);
    const where = { parentId: lineage.at(-1)?.id ?? null, ...(id ? { id } : { label: segment }) };
    const matches = await this.db.container.findMany({
      where: { AND: [where, visibleTo(caller)] },
      orderBy: { createdAt: 'asc' },
      take: 10,
    });
    if (matches.length <= 1) return matches[0];
    const choices = matches.map((match) => idSegment(match.id)).join(' or ');
    throw conflict(
      `Several ${LEVELS[lineage.length]}s in ${pathOf(lineage)} are labelled "${segment}". In place of the label, write ${choices}.`,
    );
  }

  private async missing(caller: Caller, lineage: ContainerRow[], segment: string): Promise<Error> {
    const parent = lineage.at(-1);
    const siblings = { AND: [{ parentId: parent?.id ?? null }, visibleTo(caller)] };
    const containers = await this.db.container.findMany({
      where: siblings,
      select: { label: true },
      take: SUGGESTED_FROM,
    });
    const files = parent
      ? await this.db.file.findMany({
          where: { parentId: parent.id, ...LIVE },
          select: { name: true },
          take: SUGGESTED_FROM,
        })
      : [];
    const hint = didYouMean(segment, [
      ...containers.map(({ label }) => label),
      ...files.map(({ name }) => name),
    ]);
    const kinds = [LEVELS[lineage.length], parent?.projectId && 'file'].filter(Boolean).join(' or ');
    return notFound(`There is no ${kinds} "${segment}"${parent ? ` in ${pathOf(lineage)}` : ''}.${hint}`);
  }
}

function pathOf(lineage: ContainerRow[]): string {
  return formatSitePath(lineage.map(({ label }) => label));
}
