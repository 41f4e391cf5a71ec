import type { ContainerSearch, CountedPage, FileSearch, FoundContainer, FoundFile } from '@larmor/contracts';
import { Database } from '@larmor/db';
import { searchContainers, searchFiles, type TextSearch } from '@larmor/hierarchy';
import { Injectable } from '@nestjs/common';
import { AccessService } from '../access/access.service';
import type { Caller } from '../access/caller';

@Injectable()
export class SearchService {
  constructor(
    private readonly db: Database,
    private readonly access: AccessService,
  ) {}

  async containers(caller: Caller, query: ContainerSearch): Promise<CountedPage<FoundContainer>> {
    return searchContainers(this.db, await this.searchOf(caller, query), query.type);
  }

  async files(caller: Caller, query: FileSearch): Promise<CountedPage<FoundFile>> {
    return searchFiles(this.db, await this.searchOf(caller, query));
  }

  private async searchOf(caller: Caller, { q, under, cursor, limit }: FileSearch): Promise<TextSearch> {
    return {
      reader: caller,
      words: q.split(/\s+/).filter(Boolean),
      under: under ? await this.access.container(caller, 'read data', under) : undefined,
      cursor,
      limit,
    };
  }
}
