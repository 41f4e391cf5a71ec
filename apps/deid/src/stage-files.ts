// Stages files that are stored one by one.
import { inParallel } from '@larmor/concurrency';
import type { ByteSource } from '@larmor/dicom';
import { containerKeysOf, describeUpload, place, verdictOn, type Verdict } from '@larmor/intake';
import { isLastingFault } from '@larmor/storages';
import { prepareFile, prepareInstance } from './prepare';
import type { RawItem } from './stage-task';
import type { Workbench } from './workbench';

/** Making a small file durable is nearly all waiting. */
const FILES_AT_ONCE = 8;

export async function stageFiles(bench: Workbench, items: RawItem[]): Promise<void> {
  await inParallel(bench.sources(items), FILES_AT_ONCE, async ([item, source]) => {
    const verdict = await stageFile(bench, item, source).catch((error) => verdictOn(error, isLastingFault));
    if (verdict) bench.settle(item, verdict);
  });
}

async function stageFile(bench: Workbench, item: RawItem, source: ByteSource): Promise<Verdict | undefined> {
  const rule = bench.ruleOf(item);
  const prepared = await (rule?.isDicom ? prepareInstance : prepareFile)(item, source, bench.deidentifier);
  if ('status' in prepared) return prepared;
  const { name, dataSet: header } = prepared;
  const placed = rule
    ? place(rule, bench.toPlace(item, { name, header }))
    : {
        placement: { file: describeUpload(name, header), containerId: bench.task.options.container_id },
        sourceTexts: [],
        warnings: [],
      };
  if ('status' in placed) return placed;

  const texts = prepared.hasSourceName
    ? [...placed.sourceTexts, placed.placement.file.name]
    : placed.sourceTexts;
  const hold = bench.holdIfIdentifying([item], texts, prepared.changedIdentifiers);
  if (hold) return hold;
  const placement = { ...placed.placement, keys: item.source ? containerKeysOf(item.source) : undefined };
  await bench.finish(await bench.store(prepared.chunks()), placement, [
    { id: item.id, warnings: [...prepared.warnings, ...placed.warnings] },
  ]);
  return undefined;
}
