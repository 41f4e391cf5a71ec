// Changes which versions a dataset's folder holds, in an order that leaves it readable wherever the writer is killed.
import { safeName } from '@larmor/text';
import { randomUUID } from 'node:crypto';
import { DatasetError } from '../errors';
import { copyFiles, eachFile, jsonBytes, type DatasetFolder, type VersionFiles } from './dataset-folder';
import { DESCRIPTION, type Description } from './description';
import { DatasetLayout, LATEST, PUBLISHING, VERSIONS, type Version } from './versions';

export const LATEST_DESCRIPTION = 'versions/latest_version.json';
const STAGING = 'versions/.next-';

/** Makes these files the latest version. The one before goes to `versions/`, unless this is a new render of it. */
export async function publishVersion(
  folder: DatasetFolder,
  files: VersionFiles,
  description: Description,
): Promise<void> {
  const layout = await repair(folder);
  await requireReplaceable(layout, description);
  const previous = await layout.latest();
  if (previous?.base === '') throw new DatasetError("That is one version's folder, not a dataset's.");
  const archive = previous && archiveOf(previous.description.version);
  const announce = (): Promise<unknown> => folder.write(PUBLISHING, jsonBytes({ previous: archive }));
  try {
    if (folder.move && (previous?.base ?? LATEST) === LATEST) {
      const staging = `${STAGING}${randomUUID()}/`;
      await mirror(files, description, folder, staging);
      if (archive) await removeFolder(folder, archive);
      await announce();
      await (archive ? folder.move(LATEST, archive) : removeFolder(folder, LATEST));
      await folder.move(staging, LATEST);
    } else {
      if (previous && archive) await copyToArchive(folder, previous);
      await announce();
      await mirror(files, description, folder, LATEST);
    }
    await folder.write(LATEST_DESCRIPTION, jsonBytes(description));
    await folder.delete(PUBLISHING);
  } catch (error) {
    // If this fails too, the next writer does it.
    await repair(folder).catch(() => undefined);
    throw error;
  }
  await removeFolder(folder, archiveOf(description.version));
  await removeFolder(folder, `${VERSIONS}latest/`);
}

/** Tables that were moved into a version may be nowhere else. */
export async function requireReplaceable(
  layout: DatasetLayout,
  { version, tables }: Pick<Description, 'version' | 'tables'>,
): Promise<void> {
  const there = Object.entries((await layout.find(version))?.description.tables ?? {});
  const lost = there.flatMap(([name, entry]) => (entry?.merged && !tables[name] ? name : []));
  if (lost.length > 0)
    throw new DatasetError(
      `Writing version ${version} again would lose the tables that were merged into it: ${lost.join(', ')}. Make a new one with --force-new, or delete that version first.`,
    );
}

/** Puts the previous version back if a writer was killed while it replaced it, and clears away what it left. */
export async function repair(folder: DatasetFolder): Promise<DatasetLayout> {
  for (const top of [LATEST, VERSIONS]) await folder.deleteUnfinished(top);
  const layout = await DatasetLayout.scan(folder);
  const staged = layout.paths.filter((path) => path.startsWith(STAGING));
  const interrupted = await layout.interruption();
  if (!interrupted && staged.length === 0) return layout;

  await eachFile(staged, (path) => folder.delete(path));
  if (interrupted?.previous && layout.isWhole(interrupted.previous)) {
    const previous = await layout.at(interrupted.previous);
    await mirror(previous, previous.description, folder, LATEST);
    await folder.write(LATEST_DESCRIPTION, jsonBytes(previous.description));
  } else if (interrupted && !interrupted.previous) {
    await folder.delete(LATEST_DESCRIPTION);
    await removeFolder(folder, LATEST);
  }
  await folder.delete(PUBLISHING);
  return DatasetLayout.scan(folder);
}

/** Gives the latest version its lasting path under `versions/` now. Earlier ones are there already. */
export async function archiveVersion(folder: DatasetFolder, version: string): Promise<string> {
  const found = await (await repair(folder)).require(version);
  if (found.base === '') throw new DatasetError("That is one version's folder, not a dataset's.");
  const archive = archiveOf(found.description.version);
  if (found.base !== archive) await copyToArchive(folder, found);
  return archive;
}

/** Safe to repeat. Without its latest version, a dataset has none until the next render. */
export async function deleteVersion(folder: DatasetFolder, version: string): Promise<void> {
  const layout = await repair(folder);
  const latest = await layout.latest();
  // Another program may have named its folder otherwise.
  const found = await layout.find(version);
  if (found && found.base !== latest?.base) await removeFolder(folder, found.base);
  await removeFolder(folder, archiveOf(version));
  if (latest?.description.version !== version) return;
  if (latest.base === '') throw new DatasetError("That is one version's folder, not a dataset's.");
  // With this there, nothing reads what is left of it, and the next writer finishes the job.
  await folder.write(PUBLISHING, jsonBytes({}));
  await removeFolder(folder, latest.base);
  await repair(folder);
}

function archiveOf(version: string): string {
  return `${VERSIONS}${safeName(version).replace(/^(?=\.|latest$)/, '_')}/`;
}

async function copyToArchive(folder: DatasetFolder, version: Version): Promise<void> {
  const archive = archiveOf(version.description.version);
  await folder.delete(archive + DESCRIPTION);
  await mirror(version, version.description, folder, archive);
}

async function mirror(
  files: VersionFiles,
  description: Description,
  folder: DatasetFolder,
  base: string,
): Promise<void> {
  const wanted = new Set([...files.paths, DESCRIPTION]);
  const content = files.paths.filter((path) => path !== DESCRIPTION);
  await copyFiles(files, content, folder, base);
  const present = new Set(await folder.list(base));
  if (content.some((path) => !present.has(path)))
    throw new DatasetError('Something else is changing the dataset at the same time. Try again.');
  await eachFile(
    [...present].filter((path) => !wanted.has(path)),
    (path) => folder.delete(base + path),
  );
  await folder.write(base + DESCRIPTION, jsonBytes(description));
}

async function removeFolder(folder: DatasetFolder, base: string): Promise<void> {
  const paths = await folder.list(base);
  if (paths.includes(DESCRIPTION)) await folder.delete(base + DESCRIPTION);
  await eachFile(paths, (path) => folder.delete(base + path));
}
