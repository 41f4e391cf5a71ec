// The tree that a dry run would have made.
import { LEVELS, type ImportItem } from '@larmor/contracts';
import { pagesOf, type LarmorClient } from '@larmor/sdk';
import { countOf, formatSitePath, parseSitePath } from '@larmor/text';
import { NATURAL_ORDER } from '../browse/tree';
import type { Preview } from '../runs/summary';
import { table } from '../terminal/output';

interface Node {
  label: string;
  /** By what tells namesakes apart, for each label. */
  children: Map<string, Map<string, Node>>;
  /** How many source files go into each file. */
  files: Map<string, number>;
}

interface Entry {
  type: string;
  label: string;
  path: string;
  source_files?: number;
}

export async function previewOf(client: LarmorClient, id: string, readings: string[]): Promise<Preview> {
  const root = nodeOf('');
  const unkeyed: Pick<ImportItem, 'destination' | 'branch'>[] = [];
  for await (const items of pagesOf((page) =>
    client.listImportItems({ params: { id }, query: { ...page, status: 'done' } }),
  )) {
    for (const item of items) {
      if (item.branch.some(Boolean)) add(root, item);
      else unkeyed.push({ destination: item.destination, branch: [] });
    }
  }
  // These go into whichever container has their label, so they are added once those with UIDs are there.
  for (const item of unkeyed) add(root, item);

  const tree = [...entriesIn(root, [])].filter(({ type }) => type !== 'group' && type !== 'project');
  const rows = tree.map(({ type, label, path, source_files }) => [
    type,
    '  '.repeat(parseSitePath(path).length - 3) + label,
    source_files ? `from ${countOf(source_files, 'file')}` : '',
  ]);
  return { json: { tree, readings }, lines: [...table(rows), ...readings] };
}

function nodeOf(label: string): Node {
  return { label, children: new Map(), files: new Map() };
}

function add(root: Node, { destination, branch }: Pick<ImportItem, 'destination' | 'branch'>): void {
  const labels = parseSitePath(destination ?? '');
  const name = labels.pop() ?? '';
  let node = root;
  for (const [depth, label] of labels.entries()) {
    const namesakes = node.children.get(label) ?? new Map<string, Node>();
    const key = branch[depth - 2] || ([...namesakes.keys()][0] ?? '');
    node.children.set(label, namesakes);
    node = namesakes.get(key) ?? nodeOf(label);
    namesakes.set(key, node);
  }
  node.files.set(name, (node.files.get(name) ?? 0) + 1);
}

function* entriesIn(node: Node, above: string[]): Generator<Entry> {
  const byName = <T>(map: Map<string, T>): [string, T][] =>
    [...map].sort(([a], [b]) => NATURAL_ORDER.compare(a, b));
  for (const [label, namesakes] of byName(node.children)) {
    for (const child of namesakes.values()) {
      yield { type: LEVELS[above.length] ?? 'analysis', label, path: formatSitePath([...above, label]) };
      yield* entriesIn(child, [...above, label]);
    }
  }
  for (const [label, source_files] of byName(node.files))
    yield { type: 'file', label, path: formatSitePath([...above, label]), source_files };
}
