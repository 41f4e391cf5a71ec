// Everything in a container, a page at a time.
import { anyOf, type Queries } from '@larmor/db';
import { formatSitePath } from '@larmor/text';
import type { ContainerRow, FileRow } from '../tables';
import { isInSubtree, lineageOf, lineagesOf } from './container-lookups';
import { selectFiles } from './file-lookups';

export type Visited = { path: string } & ({ container: ContainerRow } | { file: FileRow });

const [CONTAINERS_AT_ONCE, FILES_AT_ONCE] = [200, 50];
const BEFORE_ANY_ID = '00000000-0000-0000-0000-000000000000';

/** What is not deleted, as it is when each page is read. The containers above `root`, from its project down, come first. */
export async function* walkSubtree(db: Queries, root: ContainerRow): AsyncGenerator<Visited[]> {
  const pathOf = (lineage: ContainerRow[], ...below: string[]): string =>
    formatSitePath([...lineage.map(({ label }) => label), ...below]);
  const above = (await lineageOf(db, root)).slice(0, -1);
  yield above.map((container, at) => ({ container, path: pathOf(above.slice(0, at + 1)) })).slice(1);

  const live = db.selectFrom('container').selectAll().where(isInSubtree(root)).where('deletedAt', 'is', null);
  for await (const containers of pages((after) =>
    live.where('id', '>', after).orderBy('id').limit(CONTAINERS_AT_ONCE).execute(),
  )) {
    const ids = containers.map(({ id }) => id);
    const lineages = await lineagesOf(db, ids);
    yield containers.map((container) => ({ container, path: pathOf(lineages.get(container.id) ?? []) }));
    const inThem = selectFiles(db).where('parentId', '=', anyOf(ids)).where('deletedAt', 'is', null);
    for await (const files of pages((after) =>
      inThem.where('id', '>', after).orderBy('id').limit(FILES_AT_ONCE).execute(),
    ))
      yield files.map((file) => ({ file, path: pathOf(lineages.get(file.parentId) ?? [], file.name) }));
  }
}

async function* pages<Row extends { id: string }>(
  read: (after: string) => Promise<Row[]>,
): AsyncGenerator<Row[]> {
  for (let rows = await read(BEFORE_ANY_ID); rows.length > 0; rows = await read(rows.at(-1)!.id)) yield rows;
}
