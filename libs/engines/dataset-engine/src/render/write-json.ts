import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { jsonBytes } from '../layout/dataset-folder';
import { schemaOf, schemaPath, type Table } from '../layout/tables';

export async function writeJson(root: string, path: string, value: unknown): Promise<void> {
  await mkdir(dirname(join(root, path)), { recursive: true });
  await writeFile(join(root, path), jsonBytes(value));
}

export function writeSchema(root: string, table: Table): Promise<void> {
  return writeJson(root, schemaPath(table.name), schemaOf(table));
}
