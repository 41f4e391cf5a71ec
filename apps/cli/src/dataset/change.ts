import {
  mergeTables,
  archiveVersion,
  checkMerge,
  DatasetLayout,
  deleteVersion,
  removeTables,
  repair,
  type Version,
} from '@larmor/dataset-engine';
import { countOf } from '@larmor/text';
import { UsageError } from '../terminal/errors';
import { printResult } from '../terminal/output';
import { confirm } from '../terminal/prompt';
import { action, targetOf, versionOf, type InFolder, type Target } from './target';
import { follow } from './tasks';

export const merge = action(
  async (from: string, to: string, flags: { tables?: string[]; move?: boolean }) => {
    const [source, destination] = [await targetOf(from), await targetOf(to)];
    const named = flags.tables?.flatMap((list) => list.split(',').flatMap((name) => name.trim() || []));
    const tables = await copyTables(source, destination, named, flags.move);
    printResult(
      { tables, moved: flags.move === true },
      () => `${flags.move ? 'Moved' : 'Copied'} ${tables.join(', ')}`,
    );
  },
);

async function copyTables(
  source: Target,
  destination: Target,
  named?: string[],
  move?: boolean,
): Promise<string[]> {
  if (!destination.folder) {
    if (source.folder)
      throw new UsageError(
        "Tables from outside cannot be merged into a project's dataset, since no profile has seen them. Import them as CSV files, or merge into a copy.",
      );
    const { client, id } = destination;
    return (
      await follow(
        client,
        await client.mergeDatasets({ params: { id }, body: { source_id: source.id, tables: named, move } }),
      )
    ).tables;
  }
  if (move && !source.folder)
    throw new UsageError(
      "--move cannot take tables out of a project's dataset into a folder or URL. Leave it out to copy them.",
    );

  const open = (target: Target, role: string): Promise<Version> =>
    target.folder ? latestIn(target, role) : versionOf(target);
  const tables = await checkMerge(
    await open(source, 'source'),
    await open(destination, 'destination'),
    named,
  );
  for (const target of move ? [source, destination] : [destination])
    if (target.folder) await repair(target.folder);
  const version = await open(source, 'source');
  if (!source.folder)
    await source.client.recordDatasetCopy({
      params: { id: source.id, version: version.description.version },
      body: { root: destination.location, merged: true },
    });
  await mergeTables(destination.folder, await open(destination, 'destination'), version, tables);
  if (move && source.folder) await removeTables(source.folder, version, tables);
  return tables;
}

async function latestIn({ folder }: InFolder, role: string): Promise<Version> {
  const latest = await (await DatasetLayout.scan(folder)).latest();
  if (latest) return latest;
  throw new UsageError(
    `Nothing was merged. The ${role} has no tables/ and no schemas/ folder with files in it.`,
  );
}

export const archive = action(async (dataset: string, { version = 'latest' }: { version?: string }) => {
  const target = await targetOf(dataset);
  const path = target.folder
    ? await archiveVersion(target.folder, version)
    : `versions/${(await follow(target.client, await target.client.archiveDatasetVersion({ params: { id: target.id, version } }))).version}/`;
  printResult({ version: path.split('/')[1], path }, () => `Archived as ${path}`);
});

export const remove = action(
  async (
    dataset: string,
    { version, keepFiles, yes }: { version?: string; keepFiles?: boolean; yes?: boolean },
  ) => {
    const target = await targetOf(dataset);
    const ask = async (what: string): Promise<void> =>
      yes ? undefined : confirm(`${what} This cannot be undone.`);
    if (target.folder) {
      if (keepFiles) throw new UsageError("--keep-files is for a project's dataset.");
      const layout = await DatasetLayout.scan(target.folder);
      const all = version ? [] : await layout.all();
      const doomed = (all.length > 0 ? all : [await layout.require(version)]).map(
        ({ description }) => description.version,
      );
      await ask(`Delete ${countOf(doomed.length, 'version')} in ${target.location}?`);
      for (const each of doomed.toReversed()) await deleteVersion(target.folder, each);
      return printResult(
        { deleted: true, versions: doomed },
        () => `Deleted ${countOf(doomed.length, 'version')}`,
      );
    }

    const { client, id } = target;
    await ask(
      version
        ? `Delete version ${version}?`
        : `Remove the dataset from its project${keepFiles ? '' : ', and delete every version'}?`,
    );
    const task = await (version
      ? client.deleteDatasetVersion({ params: { id, version } })
      : client.deleteDataset({ params: { id }, query: { keep_files: keepFiles } }));
    await follow(client, task);
    printResult({ id, version: task.version, deleted: true }, () =>
      version ? `Deleted version ${task.version}` : 'Removed the dataset',
    );
  },
);
