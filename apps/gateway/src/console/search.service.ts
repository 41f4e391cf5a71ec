import {
  LEVELS,
  type ContainerSearch,
  type CountedPage,
  type FileSearch,
  type FoundContainer,
  type FoundFile,
} from '@larmor/contracts';
import { Database } from '@larmor/db';
import { lineagesOf, toContainer, toFileSummary, type ContainerRow, type FileRow } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';
import { FILE_SUMMARY_COLUMNS } from '../hierarchy/tree-pages';
import { findEntries, type EntrySearch } from './search-entries';

@Injectable()
export class SearchService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async containers(caller: Caller, query: ContainerSearch): Promise<CountedPage<FoundContainer>> {
    const kinds = query.type ? [query.type] : [...LEVELS, 'analysis' as const];
    const { items: ids, ...page } = await this.find(caller, query, kinds);
    const lineages = await lineagesOf(this.db, ids);
    const items = [...lineages.values()].map((lineage) => {
      const { info, ...container } = toContainer(lineage.at(-1)!);
      return { ...container, parents: lineage.slice(0, -1).map(toParent) };
    });
    return { items, ...page };
  }

  async files(caller: Caller, query: FileSearch): Promise<CountedPage<FoundFile>> {
    const { items: ids, ...page } = await this.find(caller, query, ['file']);
    const rows = await this.db.$queryRaw<Omit<FileRow, 'info'>[]>`
      SELECT ${FILE_SUMMARY_COLUMNS} FROM unnest(${ids}::uuid[]) WITH ORDINALITY AS hit (id, rank) JOIN file USING (id) ORDER BY rank`;
    const lineages = await lineagesOf(
      this.db,
      rows.map(({ parentId }) => parentId),
    );
    const items = rows.map((row) => ({
      ...toFileSummary(row),
      parents: (lineages.get(row.parentId) ?? []).map(toParent),
    }));
    return { items, ...page };
  }

  private async find(
    caller: Caller,
    { q, under, cursor, limit }: FileSearch,
    kinds: EntrySearch['kinds'],
  ): Promise<CountedPage<string>> {
    return findEntries(this.db, {
      ...{ caller, kinds, cursor, limit },
      words: q.split(/\s+/).filter(Boolean),
      under: under ? await this.access.container(caller, 'read data', under) : undefined,
    });
  }
}

export function toParent({ id, level: type, label }: ContainerRow): FoundFile['parents'][number] {
  return { id, type, label };
}
