// What `stageUnit` is given, and what it gives back.
import type { Deidentifier, DeidOptions } from '@larmor/deid';
import type { ByteSource, DataSet } from '@larmor/dicom';
import type { CleanFile } from './clean-file';
import type { SourceFile } from './import-fields';
import type { CompiledRule } from './import-rule';
import type { ImportRules } from './import-rules';
import type { WhoIs } from './people/who-is';
import type { PixelStep } from './pixel-step';
import type { FileToPlace } from './place';
import type { InstanceSource, ItemDetails, StagedMember, StagedPlacement } from './staging';
import type { Obstacle } from './verdict';

/** One of the files that are staged together: a series, a pack, or files that are stored one by one. */
export interface UnitFile extends Omit<SourceFile, 'created'> {
  /** The codes of the holds that do not apply to it, as when a person has lifted them. */
  accepted: string[];
  /** Null unless it is DICOM with all its UIDs. */
  source: InstanceSource | null;
  details: ItemDetails;
}

export interface StageSettings extends Pick<
  DeidOptions,
  'keepPaths' | 'uncovered' | 'explain' | 'allowance'
> {
  /** Without one, files are stored byte for byte. */
  deidentifier?: Deidentifier;
  /** Without it, a patient ID is taken to mean one person. */
  whoIs?: WhoIs<UnitFile>;
  /** Tells apart the people in one series who share a patient ID. */
  personOf?(this: void, header: DataSet): string | undefined;
  /** Sees every instance that the profile has been through. */
  pixels?: PixelStep;
  /** A file's `details.rule` is an index into these. A file with no rule is not placed, unless by `containerId`. */
  rules?: ImportRules;
  /** The container that the user chose. */
  containerId?: string;
  /** The admin on whose word the files that the profile does not cover are stored. */
  vouchedBy?: string;
  /** The sender has applied a profile of its own. */
  arrivesDeidentified?: boolean;
  /** Each file goes on by itself, under its own name, to a site that will place and pack it. Here it is only checked. */
  isForwarded?: boolean;
  /** The faults in reading a file that fail that file. Any other ends the unit, so that it can be tried again. */
  isLastingFault?(this: void, error: unknown): error is Error;
}

export interface Opened<File> {
  file: File;
  content: ByteSource;
  size: number;
}

/** Gives the bytes of some of a unit's files, in the order asked for. Several may be in use at once. */
export type UnitReader<File> = (files: File[]) => AsyncIterable<Opened<File>> | Iterable<Opened<File>>;

/** Every file of a unit ends up either in one kept output or stopped. */
export interface Sink<File, Stored> {
  /** If `content` throws, it keeps nothing and throws that on. It must read a series or a pack to its end. */
  write(content: AsyncIterable<Buffer>): Promise<Stored>;
  /** A zip is checked only once it is whole, so what was written may turn out not to be wanted. */
  discard?(stored: Stored): Promise<void>;
  keep(output: StagedOutput<File, Stored>): void;
  stop(file: File, obstacle: Obstacle): void;
}

export interface StagedOutput<File, Stored> {
  stored: Stored;
  /** The only file in it, or the first. It holds on to the source's bytes, so let go of it soon. */
  first: CleanFile;
  placement?: StagedPlacement;
  /** `member` is set for the instances of a series. */
  parts: { file: File; warnings: string[]; member?: StagedMember }[];
}

export interface Staging<File, Stored> {
  read: UnitReader<File>;
  sink: Sink<File, Stored>;
  settings: StageSettings;
}

export function ruleOf({ details }: UnitFile, { rules }: StageSettings): CompiledRule | undefined {
  return details.rule === undefined ? undefined : rules?.rules[details.rule];
}

export function toPlace(
  { path, size, modified, details }: UnitFile,
  { deidentifier, arrivesDeidentified = false }: StageSettings,
  stored: Pick<FileToPlace, 'header' | 'acquired' | 'name'>,
): FileToPlace {
  return {
    ...stored,
    source: { path, size, modified, created: details.created ? new Date(details.created) : undefined },
    labels: details.labels,
    isDeidentified: deidentifier !== undefined || arrivesDeidentified,
  };
}

/** For a zip that was written and is not to be kept. There is no obstacle if nothing got into it. */
export async function withdraw<File, Stored>(
  sink: Sink<File, Stored>,
  stored: Stored,
  files: File[] = [],
  obstacle?: Obstacle,
): Promise<void> {
  await sink.discard?.(stored);
  if (obstacle) for (const file of files) sink.stop(file, obstacle);
}
