// Containers and files by the words in their labels, names and tags, each with the containers that it is in.
import {
  LEVELS,
  type ContainerType,
  type CountedPage,
  type FoundContainer,
  type FoundFile,
} from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';
import { toContainer, toFileSummary, toParent } from '../hierarchy.mappers';
import { lineagesOf } from '../read/container-lookups';
import { selectFileSummaries } from '../read/file-lookups';
import { findEntries, type TextSearch } from './search-entries';

export async function searchContainers(
  db: Queries,
  search: TextSearch,
  type?: ContainerType,
): Promise<CountedPage<FoundContainer>> {
  const { items: ids, ...page } = await findEntries(db, {
    ...search,
    kinds: type ? [type] : [...LEVELS, 'analysis'],
  });
  const items = [...(await lineagesOf(db, ids)).values()].map((lineage) => {
    const { info, ...container } = toContainer(lineage.at(-1)!);
    return { ...container, parents: lineage.slice(0, -1).map(toParent) };
  });
  return { items, ...page };
}

export async function searchFiles(db: Queries, search: TextSearch): Promise<CountedPage<FoundFile>> {
  const { items: ids, ...page } = await findEntries(db, { ...search, kinds: ['file'] });
  const rows = await selectFileSummaries(db).where('id', '=', anyOf(ids)).execute();
  const byId = new Map(rows.map((row) => [row.id, row]));
  const lineages = await lineagesOf(
    db,
    rows.map(({ parentId }) => parentId),
  );
  const items = ids
    .flatMap((id) => byId.get(id) ?? [])
    .map((row) => ({ ...toFileSummary(row), parents: (lineages.get(row.parentId) ?? []).map(toParent) }));
  return { items, ...page };
}
