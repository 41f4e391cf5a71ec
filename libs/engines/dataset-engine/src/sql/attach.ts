// Gets the tables that some SQL needs onto this computer's disk.
import { createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DatasetError } from '../errors';
import { eachFile, type VersionFiles } from '../layout/dataset-folder';
import { schemaPath, tableFiles } from '../layout/tables';

/** Plain data, so that it can be sent to another process. */
export interface Attached {
  alias?: string;
  /** One that the SQL does not name has no files. */
  tables: { name: string; files: string[]; partitioned: boolean }[];
}

const READS_CATALOGUE = /\b(show|describe|information_schema|pg_\w+|duckdb_\w+|pragma\w*|sqlite_\w+)\b/;
const RESERVED_ALIASES = ['main', 'memory', 'temp', 'system', 'information_schema', 'pg_catalog'];

export function requireUsableAliases(aliases: (string | undefined)[]): void {
  const seen = new Set<string>();
  for (const [index, alias] of aliases.entries()) {
    if (alias === undefined && index > 0)
      throw new DatasetError('Each dataset after the first needs an alias.');
    if (alias === undefined) continue;
    if (!/^[a-z_]\w{0,62}$/i.test(alias) || RESERVED_ALIASES.includes(alias.toLowerCase()))
      throw new DatasetError(
        `"${alias}" cannot be an alias. Use letters, digits and _, starting with a letter, but not ${RESERVED_ALIASES.join(', ')}.`,
      );
    if (seen.has(alias.toLowerCase())) throw new DatasetError(`Two datasets have the alias "${alias}".`);
    seen.add(alias.toLowerCase());
  }
}

/** Files that cannot be read in place are copied into `folder`. A table with no schema file is there only if named. */
export async function attachTables(
  version: VersionFiles,
  sql: string,
  folder: string,
): Promise<Attached['tables']> {
  const text = sql.toLowerCase();
  const tables: Attached['tables'] = [];
  for (const [name, paths] of tableFiles(version)) {
    const isNamed = text.includes(name.toLowerCase().replaceAll('"', '""'));
    if (!isNamed && !version.paths.includes(schemaPath(name))) continue;
    const needed = isNamed || READS_CATALOGUE.test(text) ? paths : [];
    const files = new Map<string, string>();
    await eachFile(needed, async (path) => files.set(path, await onDisk(version, path, folder)));
    const partitioned = paths.every((path) => dirname(path.slice(`tables/${name}`.length)).includes('='));
    tables.push({ name, files: needed.flatMap((path) => files.get(path) ?? []), partitioned });
  }
  return tables;
}

async function onDisk(version: VersionFiles, path: string, folder: string): Promise<string> {
  // DuckDB would take these for a pattern.
  const wildcards = /[*?[\]]/g;
  const inPlace = version.pathOnDisk?.(path);
  if (inPlace && !inPlace.match(wildcards)) return inPlace;
  const copy = join(
    folder,
    ...path.split('/').map((level) => level.replace(/^\.\.$|[*?[\]\\]/g, percentEncoded)),
  );
  await mkdir(dirname(copy), { recursive: true });
  await pipeline(await version.read(path), createWriteStream(copy));
  return copy;
}

function percentEncoded(text: string): string {
  return Buffer.from(text).toString('hex').replace(/../g, '%$&');
}
