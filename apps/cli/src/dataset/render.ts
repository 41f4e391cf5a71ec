import { DATASET_LIMITS, type DatasetContent } from '@larmor/contracts';
import { datasetInfoOf, publishVersion, readSteadily, repair } from '@larmor/dataset-engine';
import {
  folderUrl,
  openDatasetFolder,
  openStorage,
  parseStorageUrl,
  StorageError,
} from '@larmor/external-storage';
import { countOf, formatCount } from '@larmor/text';
import { mkdir } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { readTextFile } from '../local/read-input';
import { locate } from '../runs/location';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { note, printResult, table, warn } from '../terminal/output';
import { action, isUrl, projectOf, readUrl, versionOf, type OnSite } from './target';
import { follow } from './tasks';

interface RenderFlags {
  parseTabularData?: boolean;
  parseCustomInfo?: boolean;
  columns?: string[];
  transform?: string;
  forceNew?: boolean;
  snapshot?: string;
  label?: string;
  description?: string;
  storage?: string;
  credentials?: string;
  rootPath?: string;
  wait: boolean;
}

const MESSAGES_SHOWN = 40;

export const renderProject = action(async (path: string, flags: RenderFlags) => {
  const project = await projectOf(path);
  const { client, id } = project;
  const { storage, transform, label, description } = flags;
  const located = storage && !isUrl(storage) ? await locate(client, storage, undefined, true) : undefined;
  const bucket = flags.credentials ?? (located ? undefined : storage);
  const folders = [flags.rootPath, located?.path].filter((folder) => folder !== undefined);
  if (!flags.wait && (bucket ?? folders[0]) !== undefined)
    throw new UsageError('This computer writes the copy, so --no-wait cannot go with a folder or a URL.');
  const body = {
    parse_tabular_data: flags.parseTabularData,
    parse_custom_info: flags.parseCustomInfo,
    columns: controlColumns(flags.columns ?? []),
    transform: transform
      ? {
          name: basename(transform),
          sql: await readTextFile('transform', transform, DATASET_LIMITS.transformLength),
        }
      : undefined,
    force_new: flags.forceNew,
    snapshot_id: flags.snapshot,
    storage_id: located?.storage_id,
    label,
    description,
  };
  const bucketUrl = bucket && (await writableRoot(await readUrl(bucket), true));
  const roots = await Promise.all(folders.map((folder) => writableRoot(folder, false)));

  const started = await client.renderDataset({ params: { id }, body });
  started.notes.forEach(warn);
  if (!flags.wait) return printResult(started, () => started.id);
  const { version, reused } = await follow(client, started);
  const content = await client.getDatasetVersion({ params: { id, version: version ?? 'latest' } });
  if (bucketUrl && content.storage_id)
    warn(
      "The project's dataset has a registered storage, so the URL is not used. To copy it there too: larmor dataset copy",
    );
  else if (bucketUrl) roots.push(bucketUrl);
  const copies: string[] = [];
  for (const root of roots) copies.push(await copyTo(project, content.version, root));
  show(content, reused, copies);
});

export const copyDataset = action(async (path: string, place: string, flags: { version?: string }) => {
  const project = await projectOf(path);
  const { version } = (await versionOf(project, flags.version)).description;
  const location = await copyTo(project, version, await writableRoot(await readUrl(place), isUrl(place)));
  printResult({ id: project.id, version, path: location }, () => location);
});

function controlColumns(flags: string[]): Record<string, string[]> {
  const columns = new Map<string, string[]>();
  for (const flag of flags) {
    const [, name, list = ''] = /^\s*([^=\s]+)\s*=([^=]*)$/.exec(flag) ?? [];
    if (!name)
      throw new UsageError(
        `--columns: write "${flag}" as TABLE=COLUMN,COLUMN, with one flag for each table.`,
      );
    columns.set(name, [...(columns.get(name) ?? []), ...list.split(/[\s,]+/).filter(Boolean)]);
  }
  return Object.fromEntries(columns);
}

/** Its URL. Checked before the render, which may take minutes. */
async function writableRoot(place: string, isStorageUrl: boolean): Promise<string> {
  const url = isStorageUrl ? place : folderUrl(place);
  try {
    if (!isStorageUrl) await mkdir(place, { recursive: true });
    await (await openStorage(url)).check('write');
    return url;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new UsageError(
      `${isStorageUrl ? 'The storage' : place} cannot be written to. ${error instanceof StorageError || !code ? message : `(${code})`}`,
    );
  }
}

/** Resolves with where the dataset is. */
async function copyTo(project: OnSite, version: string, url: string): Promise<string> {
  const root = parseStorageUrl(url);
  const place = root.kind === 'fs' ? root.prefix : root.location.replace(/\?.*/, '');
  const { prefix } = await project.client.recordDatasetCopy({
    params: { id: project.id, version },
    body: { root: root.kind === 'fs' ? `${hostname()}:${place}` : place },
  });
  const folder = await openDatasetFolder(url, { prefix });
  await readSteadily(
    () => versionOf(project, version),
    async (source) => {
      const description = { ...source.description, dataset_info: datasetInfoOf(root, prefix, null) };
      const there = await (await repair(folder)).latest();
      // Tables that were merged into the copy stay for as long as its version does.
      const isCurrent =
        there?.description.version === version &&
        there.description.created === description.created &&
        source.paths.every((path) => there.paths.includes(path)) &&
        Object.entries(description.tables).every(([name, entry]) =>
          isDeepStrictEqual(entry, there.description.tables[name]),
        );
      if (!isCurrent) await publishVersion(folder, source, description);
    },
  );
  return root.kind === 'fs' ? join(place, prefix) : `${place}/${prefix}`;
}

function show(
  { description, files, report, ...version }: DatasetContent,
  reused: boolean,
  copies: string[],
): void {
  const tables = Object.values(description.tables as Record<string, { name: string; rows?: number }>);
  const messages = (report?.files ?? []).flatMap(({ id, name, status, messages: all }) =>
    all.map((message) => `${name} (${id})${status === 'done' ? '' : ' was not read'}: ${message}`),
  );
  messages.push(...(report?.warnings ?? []));
  messages.slice(0, MESSAGES_SHOWN).forEach(warn);
  if (messages.length > MESSAGES_SHOWN)
    note("There are more warnings, in --json and the dataset's provenance/render_report.json.");
  if (version.project_changed)
    warn('The project has changed since this version was taken. For a new one, add --force-new.');
  const { done = 0, skipped = 0, failed = 0 } = report?.counts ?? {};
  if (failed > 0) process.exitCode = EXIT_FAILED;

  printResult(
    { id: version.project_id, ...version, reused, path: copies[0] ?? null, copies, tables, report },
    () => [
      `${reused ? 'Already rendered:' : 'Rendered'} version ${version.version}, in ${version.location}`,
      ...table(tables.map(({ name, rows = 0 }) => [' ', name, countOf(rows, 'row')])),
      ...(done + skipped + failed > 0
        ? [
            `Tabular files: ${formatCount(done)} read, ${formatCount(skipped)} skipped, ${formatCount(failed)} failed`,
          ]
        : []),
      ...copies.map((copy) => `Copied to ${copy}`),
    ],
  );
}
