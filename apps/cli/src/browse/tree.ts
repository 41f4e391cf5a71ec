import type { Container, FileSummary } from '@larmor/contracts';
import { allOf, type LarmorClient } from '@larmor/sdk';
import { formatSitePath, idSegment, parseSitePath } from '@larmor/text';

export type TreeEntry = { label: string; path: string; depth: number } & (
  { container: Container; file?: undefined } | { file: FileSummary; container?: undefined }
);

/** What is in a container, depth first, each with a path that resolves to it. No root means the whole site. */
export async function* walkTree(
  client: LarmorClient,
  root: { id?: string; path: string },
  recursive: boolean,
  depth = 0,
): AsyncGenerator<TreeEntry> {
  const filter = root.id && recursive ? { under: root.id } : { parent: root.id };
  const [containers, files] = await Promise.all([
    allOf((page) => client.listContainers({ query: { ...page, ...filter } })),
    root.id ? allOf((page) => client.listFiles({ query: { ...page, ...filter } })) : [],
  ]);
  const [containersIn, filesIn] = [byParent(containers), byParent(files)];

  async function* visit(id: string | null, segments: string[], level: number): AsyncGenerator<TreeEntry> {
    const siblings = containersIn.get(id) ?? [];
    for (const [index, container] of siblings.entries()) {
      const { label } = container;
      const isShared = label === siblings[index - 1]?.label || label === siblings[index + 1]?.label;
      const below = [...segments, isShared ? idSegment(container.id) : label];
      const path = formatSitePath(below);
      yield { container, label, path, depth: level };
      if (recursive)
        yield* root.id
          ? visit(container.id, below, level + 1)
          : walkTree(client, { id: container.id, path }, true, level + 1);
    }
    for (const file of filesIn.get(id) ?? [])
      yield { file, label: file.name, path: formatSitePath([...segments, file.name]), depth: level };
  }
  yield* visit(root.id ?? null, parseSitePath(root.path), depth);
}

export const NATURAL_ORDER = new Intl.Collator('en', { numeric: true });

/** With `2 - T1` before `10 - DTI`, and equal labels side by side. */
function byParent<T extends Container | FileSummary>(nodes: T[]): Map<string | null, T[]> {
  const labelOf = (node: Container | FileSummary): string => ('label' in node ? node.label : node.name);
  const groups = new Map<string | null, T[]>();
  for (const node of nodes.sort((a, b) => NATURAL_ORDER.compare(labelOf(a), labelOf(b)))) {
    if (!groups.has(node.parent_id)) groups.set(node.parent_id, []);
    groups.get(node.parent_id)?.push(node);
  }
  return groups;
}
