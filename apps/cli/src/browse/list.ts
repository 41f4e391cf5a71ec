import { countOf, formatBytes, idInSegment, parseSitePath } from '@larmor/text';
import { connect } from '../site/connect';
import { resolveTarget } from '../site/resolve';
import { printResult, table } from '../terminal/output';
import { walkTree, type TreeEntry } from './tree';

export async function list(path = 'fw://', { recursive = false }: { recursive?: boolean }): Promise<void> {
  const client = connect();
  const target = parseSitePath(path).length > 0 ? await resolveTarget(client, path) : undefined;
  const entries: TreeEntry[] = [];
  if (target?.file) entries.push({ file: target.file, label: target.file.name, path: target.path, depth: 0 });
  else
    for await (const entry of walkTree(client, { id: target?.container.id, path }, recursive))
      entries.push(entry);
  printResult(entries.map(toJson), () => table(entries.map(toRow)));
}

function toJson({ container, file, label, path }: TreeEntry): object {
  if (container) return { type: container.type, id: container.id, label, path };
  const { id, size, version, zip_member_count } = file;
  return { type: 'file', id, label, path, size, version, zip_member_count };
}

function toRow({ container, file, label, path, depth }: TreeEntry): string[] {
  const name = '  '.repeat(depth) + label;
  const lastSegment = parseSitePath(path).at(-1) ?? '';
  if (container) return [container.type, name, idInSegment(lastSegment) ? lastSegment : ''];
  const members = file.zip_member_count === null ? [] : [countOf(file.zip_member_count, 'instance')];
  return [
    'file',
    name,
    [formatBytes(file.size), ...members, ...(file.version > 1 ? [`version ${file.version}`] : [])].join(', '),
  ];
}
