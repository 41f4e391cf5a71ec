// Adds tables to a version, and takes them out of one.
import { didYouMean, foldName } from '@larmor/text';
import { DatasetError } from '../errors';
import { copyFiles, eachFile, jsonBytes, type DatasetFolder, type VersionFiles } from './dataset-folder';
import { DESCRIPTION, type Description, type TableEntry } from './description';
import { LATEST_DESCRIPTION } from './publish';
import { HIDDEN_TABLE, schemaFault, schemaPath, tableFiles } from './tables';
import type { Version } from './versions';

export type TableSource = VersionFiles & { description: Pick<Description, 'tables'> };

/** The tables to merge: those named, or all but the hidden one. Refuses, naming every fault, unless all can be. */
export async function checkMerge(
  source: VersionFiles,
  destination: VersionFiles,
  named?: string[],
): Promise<string[]> {
  const faults = [...(await faultsOf(source, 'source')), ...(await faultsOf(destination, 'destination'))];
  const available = [...tableFiles(source).keys()];
  const chosen = new Set(named ? [] : available.filter((name) => name !== HIDDEN_TABLE));
  for (const name of named ?? []) {
    const table =
      available.find((each) => each === name) ?? available.find((each) => foldName(each) === foldName(name));
    if (table) chosen.add(table);
    else faults.push(`The source has no table "${name}".${didYouMean(name, available)}`);
  }
  const taken = namesIn(destination);
  const clashes = [...chosen].filter((name) => taken.has(foldName(name)));
  if (clashes.length > 0)
    faults.push(`The destination already has ${clashes.join(', ')}. Choose other tables with --tables.`);
  if (faults.length === 0 && chosen.size === 0) faults.push('The source has no tables to merge.');
  if (faults.length > 0) throw new DatasetError(`Nothing was merged. ${faults.join(' ')}`);
  return [...chosen];
}

export function mergeTables(
  folder: DatasetFolder,
  destination: Version,
  source: TableSource,
  names: string[],
): Promise<void> {
  const entries = names.map((name): [string, TableEntry] => {
    const { description = '', rows } = source.description.tables[name] ?? {};
    return [name, { name, description, rows, merged: true }];
  });
  const tables = Object.fromEntries(entries.filter(([name]) => name !== HIDDEN_TABLE));
  return addTables(folder, destination, { ...source, description: { tables } }, names);
}

/** Schemas follow the data, so a table shows only when it is whole. A failure takes the new files away again. */
export async function addTables(
  folder: DatasetFolder,
  destination: Version,
  source: TableSource,
  names: string[],
): Promise<void> {
  const { base, description } = destination;
  const { data, schemas } = pathsOf(source, names);
  try {
    await copyFiles(source, data, folder, base);
    await copyFiles(source, schemas, folder, base);
  } catch (error) {
    const added = [...schemas, ...data].filter((path) => !destination.paths.includes(path));
    await eachFile(added, (path) => folder.delete(base + path)).catch(() => undefined);
    throw error;
  }
  const entries = Object.entries(source.description.tables).filter(([name]) => names.includes(name));
  await describeAgain(folder, destination, { ...description.tables, ...Object.fromEntries(entries) });
}

export async function removeTables(folder: DatasetFolder, version: Version, names: string[]): Promise<void> {
  const { data, schemas } = pathsOf(version, names);
  for (const paths of [schemas, data]) await eachFile(paths, (path) => folder.delete(version.base + path));
  const kept = Object.entries(version.description.tables).filter(([name]) => !names.includes(name));
  await describeAgain(folder, version, Object.fromEntries(kept));
}

async function describeAgain(
  folder: DatasetFolder,
  { base, paths, description }: Version,
  tables: Description['tables'],
): Promise<void> {
  if (!paths.includes(DESCRIPTION)) return;
  const content = jsonBytes({ ...description, tables });
  await folder.write(base + DESCRIPTION, content);
  if (base.endsWith('latest/')) await folder.write(LATEST_DESCRIPTION, content);
}

function pathsOf({ paths }: VersionFiles, names: string[]): Record<'data' | 'schemas', string[]> {
  return {
    data: paths.filter((path) => names.some((name) => path.startsWith(`tables/${name}/`))),
    schemas: names.map(schemaPath).filter((path) => paths.includes(path)),
  };
}

/** Folded, since SQL and some file systems take no notice of letter case. */
function namesIn({ paths }: VersionFiles): Set<string> {
  const names = paths.flatMap(
    (path) => /(?<=^tables\/)[^/]+(?=\/)|(?<=^schemas\/).+(?=\.schema\.json$)/.exec(path)?.[0] ?? [],
  );
  return new Set(names.map(foldName));
}

async function faultsOf(files: VersionFiles, role: string): Promise<string[]> {
  const missing = ['tables/', 'schemas/'].filter((top) => !files.paths.some((path) => path.startsWith(top)));
  if (missing.length > 0) return [`The ${role} has no ${missing.join(' and no ')} folder with files in it.`];
  const faults: string[] = [];
  for (const name of tableFiles(files).keys()) {
    const fault = name !== HIDDEN_TABLE && (await schemaFault(files, name));
    if (fault) faults.push(`In the ${role}, ${schemaPath(name)} ${fault}.`);
  }
  return faults;
}
