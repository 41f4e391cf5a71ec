import type { DatasetTable } from '@larmor/contracts';
import { DatasetLayout, describeTables, openVersion, readSteadily } from '@larmor/dataset-engine';
import { allOf } from '@larmor/sdk';
import { countOf, didYouMean, foldName } from '@larmor/text';
import { connect } from '../site/connect';
import { UsageError } from '../terminal/errors';
import { printResult, table } from '../terminal/output';
import { action, datasetsUnder, inFolder, targetOf, type InFolder } from './target';

interface ListedVersion {
  version: string;
  label: string;
  created: string;
  latest: boolean;
  project_changed?: boolean;
}

export const listDatasets = action(async (folder?: string) => {
  const datasets = folder
    ? await inLocalFolder(folder)
    : await allOf((query) => connect().listDatasets({ query }));
  printResult(datasets, () =>
    table(
      datasets.map(({ path, versions, latest }) => [
        path,
        countOf(versions, 'version'),
        latest?.created ?? 'no latest version',
        latest?.project_changed ? 'the project has changed since' : '',
      ]),
    ),
  );
});

export const listVersions = action(async (dataset: string) => {
  const target = await targetOf(dataset);
  const versions = target.folder
    ? await versionsIn(target)
    : await allOf((query) => target.client.listDatasetVersions({ params: { id: target.id }, query }));
  printResult(versions, () =>
    table(
      versions.map(({ version, created, label, latest }) => [
        version,
        created,
        label,
        latest ? 'latest' : '',
      ]),
    ),
  );
});

export const listTables = action(
  async (dataset: string, name: string | undefined, { version = 'latest' }: { version?: string }) => {
    const target = await targetOf(dataset);
    const tables: DatasetTable[] = target.folder
      ? await readSteadily(() => openVersion(target.folder, version), describeTables)
      : await allOf((query) =>
          target.client.listDatasetTables({ params: { id: target.id, version }, query }),
        );
    if (name === undefined)
      return printResult(tables, () =>
        table(
          tables.map((each) => [
            each.name,
            each.rows === undefined ? '' : countOf(each.rows, 'row'),
            countOf(each.columns.length, 'column'),
            each.description,
          ]),
        ),
      );
    const found = tables.find((each) => foldName(each.name) === foldName(name));
    if (!found)
      throw new UsageError(
        `The dataset has no table "${name}".${didYouMean(
          name,
          tables.map((each) => each.name),
        )}`,
      );
    printResult(found, () =>
      table(found.columns.map((column) => [column.name, column.type, column.description])),
    );
  },
);

async function inLocalFolder(
  root: string,
): Promise<{ path: string; versions: number; latest: ListedVersion | null }[]> {
  return Promise.all(
    datasetsUnder(root).map(async (path) => {
      const versions = await versionsIn(await inFolder(path));
      return { path, versions: versions.length, latest: versions.find(({ latest }) => latest) ?? null };
    }),
  );
}

async function versionsIn({ folder }: InFolder): Promise<ListedVersion[]> {
  const layout = await DatasetLayout.scan(folder);
  const latest = await layout.latest();
  return (await layout.all()).map(({ base, description: { version, version_label: label, created } }) => ({
    version,
    label,
    created,
    latest: base === latest?.base,
  }));
}
