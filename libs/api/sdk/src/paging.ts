import { LIMITS, type Page } from '@larmor/contracts';

type FetchPage<T> = (page: { cursor?: string; limit: number }) => Promise<Page<T>>;

/** For example `pagesOf((page) => client.listUsers({ query: page }))`. */
export async function* pagesOf<T>(fetchPage: FetchPage<T>): AsyncGenerator<T[]> {
  let cursor: string | undefined;
  do {
    const { items, next_cursor } = await fetchPage({ cursor, limit: LIMITS.pageSize });
    yield items;
    cursor = next_cursor ?? undefined;
  } while (cursor);
}

export async function allOf<T>(fetchPage: FetchPage<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const items of pagesOf(fetchPage)) all.push(...items);
  return all;
}
