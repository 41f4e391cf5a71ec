// Stages files that are stored one by one.
import { inOrder } from '@larmor/concurrency';
import { checkLabels } from './check-labels';
import { cleanAnyFile, cleanInstance, type CleanFile } from './clean-file';
import type { CompiledRule } from './import-rule';
import { describeUpload, place, storableName } from './place';
import { whenAskedFor } from './placement';
import { containerKeysOf, type StagedPlacement } from './staging';
import {
  ruleOf,
  toPlace,
  type Opened,
  type Sink,
  type StagedOutput,
  type StageSettings,
  type Staging,
  type UnitFile,
} from './unit';
import { verdictOn, type Obstacle } from './verdict';

interface Destination {
  placement?: StagedPlacement;
  /** What it would be stored under that no profile has been through. */
  sourceTexts: string[];
  warnings: string[];
}

/** Making a small file durable is nearly all waiting. */
const AT_ONCE = { files: 8, bytes: Infinity };

export async function stageFiles<File extends UnitFile, Stored>(
  files: File[],
  { read, sink, settings }: Staging<File, Stored>,
): Promise<void> {
  const work = async (opened: Opened<File>): Promise<[File, StagedOutput<File, Stored> | Obstacle]> => [
    opened.file,
    await stageLooseFile(opened, settings, sink),
  ];
  for await (const [file, result] of inOrder(read(files), settings.pixels?.atOnce ?? AT_ONCE, work)) {
    if ('status' in result) sink.stop(file, settings.containerId ? whenAskedFor(result) : result);
    else sink.keep(result);
  }
}

export async function stageLooseFile<File extends UnitFile, Stored>(
  opened: Opened<File>,
  settings: StageSettings,
  sink: Pick<Sink<File, Stored>, 'write'>,
): Promise<StagedOutput<File, Stored> | Obstacle> {
  const { file } = opened;
  const rule = ruleOf(file, settings);
  const placesHere = rule !== undefined && !settings.isForwarded;
  try {
    const cleaned = await (placesHere && rule.isDicom ? cleanInstance : cleanAnyFile)(opened, settings);
    if ('status' in cleaned) return cleaned;

    const destination = placesHere
      ? byRule(rule, file, cleaned, settings)
      : underOwnName(rule, file, cleaned, settings);
    if ('status' in destination) return destination;
    const { placement, sourceTexts, warnings } = destination;
    return (
      checkLabels([file], sourceTexts, cleaned.changedIdentifiers) ?? {
        stored: await sink.write(cleaned.chunks()),
        first: cleaned,
        placement: placement && {
          ...placement,
          keys: file.source ? containerKeysOf(file.source) : undefined,
          uncovered: uncoveredIn(cleaned, settings),
        },
        parts: [{ file, warnings: [...cleaned.warnings, ...warnings] }],
      }
    );
  } catch (error) {
    return verdictOn(error, settings.isLastingFault);
  }
}

function uncoveredIn(
  { kind, dataSet, hasUnchangedMembers }: CleanFile,
  { deidentifier, vouchedBy }: StageSettings,
): StagedPlacement['uncovered'] {
  if (vouchedBy) return (kind ? hasUnchangedMembers : !dataSet) ? { vouchedBy } : undefined;
  return deidentifier && !kind ? {} : undefined;
}

function byRule(
  rule: CompiledRule,
  file: UnitFile,
  { name, dataSet: header, hasSourceName }: CleanFile,
  settings: StageSettings,
): Destination | Obstacle {
  const placed = place(rule, toPlace(file, settings, { name, header }));
  if (hasSourceName && 'placement' in placed) placed.sourceTexts.push(placed.placement.file.name);
  return placed;
}

/** `laterRule` is what a site will place a forwarded file by. If it cannot, that is for the site to report. */
function underOwnName(
  laterRule: CompiledRule | undefined,
  file: UnitFile,
  { name, dataSet: header, hasSourceName }: CleanFile,
  settings: StageSettings,
): Destination {
  const { containerId, rules } = settings;
  const sourceTexts = hasSourceName ? [name, storableName(name)] : [];
  if (laterRule) {
    // A zip has no name of its own, and so may take another from the path.
    const mayNameZip = (laterRule.packsSeries || laterRule.groupBy) && rules?.placesByPath;
    for (const each of mayNameZip ? [name, undefined] : [name]) {
      const placed = place(laterRule, toPlace(file, settings, { name: each, header }));
      if ('sourceTexts' in placed) sourceTexts.push(...placed.sourceTexts);
    }
  }
  const placement = containerId ? { file: describeUpload(name, header), containerId } : undefined;
  return { placement, sourceTexts, warnings: [] };
}
