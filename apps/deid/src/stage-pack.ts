// Zips a group of files that is no DICOM series, such as the parts of one raw acquisition.
import { ZipWriter } from '@larmor/archive';
import { place, verdictOn, type CompiledRule } from '@larmor/intake';
import { isLastingFault } from '@larmor/storages';
import { UniqueNames } from '@larmor/text';
import { measure, prepareFile, type Prepared } from './prepare';
import type { RawItem } from './stage-task';
import type { Workbench } from './workbench';

export async function stagePack(bench: Workbench, rule: CompiledRule, items: RawItem[]): Promise<void> {
  const packed: { item: RawItem; warnings: string[] }[] = [];
  const [memberNames, identifiers] = [[] as string[], new Set<string>()];
  const skipped = sharedFolders(items);
  let first: Prepared | undefined;

  async function* zipChunks(): AsyncGenerator<Buffer> {
    const [zip, names] = [new ZipWriter(), new UniqueNames()];
    for await (const [item, source] of bench.sources(items)) {
      const file = await prepareFile(item, source, bench.deidentifier)
        .then(async (prepared) =>
          'status' in prepared ? prepared : { ...prepared, ...(await measure(prepared)) },
        )
        .catch((error) => verdictOn(error, isLastingFault));
      if ('status' in file) {
        bench.settle(item, file);
        continue;
      }
      // Under a profile the zip is flat, since folder names often hold patient names.
      const folders = bench.toPlace(item, {}).isDeidentified
        ? []
        : item.path
            .split('/')
            .slice(skipped, -1)
            .filter((name) => name !== '..');
      const name = names.claim([...folders, file.name].join('/'));
      yield* zip.member({ ...file, name }, file.chunks());
      first ??= file;
      packed.push({ item, warnings: file.warnings });
      if (file.hasSourceName) memberNames.push(name);
      for (const identifier of file.changedIdentifiers) identifiers.add(identifier);
    }
    yield* zip.end();
  }

  const blob = await bench.store(zipChunks());
  const placed = packed[0] && place(rule, bench.toPlace(packed[0].item, { header: first?.dataSet }));
  if (!placed || 'status' in placed)
    return bench.finish(
      blob,
      placed,
      packed.map(({ item }) => item),
    );
  const hold = bench.holdIfIdentifying(items, [...placed.sourceTexts, ...memberNames], [...identifiers]);
  await bench.finish(
    blob,
    hold ?? placed.placement,
    packed.map(({ item, warnings }) => ({ id: item.id, warnings: [...warnings, ...placed.warnings] })),
  );
}

/** How many leading folders all the paths have in common. */
function sharedFolders(items: RawItem[]): number {
  const [first = [], ...others] = items.map(({ path }) => path.split('/').slice(0, -1));
  const differing = first.findIndex((name, level) => others.some((folders) => folders[level] !== name));
  return differing < 0 ? first.length : differing;
}
