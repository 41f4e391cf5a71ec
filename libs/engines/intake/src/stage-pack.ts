// Zips a group of files that is no DICOM series, such as the parts of one raw acquisition.
import { ZipWriter } from '@larmor/archive';
import { UniqueNames } from '@larmor/text';
import { checkLabels } from './check-labels';
import { cleanAnyFile, cleanMembers, type CleanFile } from './clean-file';
import type { CompiledRule } from './import-rule';
import { place } from './place';
import { toPlace, withdraw, type Staging, type UnitFile } from './unit';

export async function stagePack<File extends UnitFile, Stored>(
  rule: CompiledRule,
  files: File[],
  staging: Staging<File, Stored>,
): Promise<void> {
  const { sink, settings } = staging;
  const packed: { file: File; warnings: string[] }[] = [];
  const [memberNames, identifiers] = [[] as string[], new Set<string>()];
  const skipped = sharedFolders(files);
  let first: CleanFile | undefined;

  async function* zipChunks(): AsyncGenerator<Buffer> {
    const [zip, names] = [new ZipWriter(), new UniqueNames()];
    for await (const [file, cleaned] of cleanMembers(files, cleanAnyFile, staging)) {
      // Under a profile the zip is flat, since folder names often hold patient names.
      const folders = toPlace(file, settings, {}).isDeidentified
        ? []
        : file.path
            .split('/')
            .slice(skipped, -1)
            .filter((name) => name !== '..');
      const name = names.claim([...folders, cleaned.name].join('/'));
      yield* zip.member({ ...cleaned, name }, cleaned.chunks());
      first ??= cleaned;
      packed.push({ file, warnings: cleaned.warnings });
      if (cleaned.hasSourceName) memberNames.push(name);
      for (const identifier of cleaned.changedIdentifiers) identifiers.add(identifier);
    }
    yield* zip.end();
  }

  const stored = await sink.write(zipChunks());
  const inZip = packed.map(({ file }) => file);
  if (!first || !inZip[0]) return withdraw(sink, stored);
  const placed = place(rule, toPlace(inZip[0], settings, { header: first.dataSet }));
  if ('status' in placed) return withdraw(sink, stored, inZip, placed);
  const hold = checkLabels(files, [...placed.sourceTexts, ...memberNames], [...identifiers]);
  if (hold) return withdraw(sink, stored, inZip, hold);
  const parts = packed.map(({ file, warnings }) => ({ file, warnings: [...warnings, ...placed.warnings] }));
  sink.keep({ stored, first, placement: placed.placement, parts });
}

/** How many leading folders all the paths have in common. */
function sharedFolders(files: UnitFile[]): number {
  const [first = [], ...others] = files.map(({ path }) => path.split('/').slice(0, -1));
  const differing = first.findIndex((name, level) => others.some((folders) => folders[level] !== name));
  return differing < 0 ? first.length : differing;
}
