// A file as it will be stored: through the profile and the pixel step, or byte for byte when there is no profile.
import { extendCrc } from '@larmor/archive';
import { inOrder } from '@larmor/concurrency';
import type { DeidOptions, WrittenFile } from '@larmor/deid';
import {
  DicomError,
  instanceFileName,
  looksLikeDicom,
  readChunks,
  readDicom,
  readHead,
  SNIFF_BYTES,
  type ByteSource,
  type DicomFile,
} from '@larmor/dicom';
import { basename } from 'node:path/posix';
import { createHash } from 'node:crypto';
import { markOf } from './people/who-is';
import { examinePixels } from './pixel-step';
import { LEFT_UNCOVERED, STORED_UNCOVERED, STORED_VOUCHED } from './placement';
import type { Opened, StageSettings, Staging, UnitFile } from './unit';
import { verdictOn, type Obstacle } from './verdict';

export interface CleanFile extends Omit<WrittenFile, 'outcome' | 'kind'> {
  /** What the profile took it for. None if it is unchanged. */
  kind?: WrittenFile['kind'];
  /** Whether `name` may hold text from the source's name. */
  hasSourceName: boolean;
  dataSetOffset?: number;
}

/** A zip states a member's size and CRC before its bytes. */
interface Measures {
  size: number;
  crc: number;
  /** Of the data set alone, since the file meta differs with the sender. */
  contentHash: string;
}

type Cleaner = (opened: Opened<UnitFile>, settings: StageSettings) => Promise<CleanFile | Obstacle>;

const NO_HEADER = 'It looks like DICOM but cannot be read as such, so it has no header metadata.';
const EXTRA_BYTES = 'It has extra bytes after its last element, and is stored with them.';
const ONE_BY_ONE = { files: 1, bytes: Infinity };

/** For an instance that is sorted by its header. Throws what `verdictOn` understands. */
export const cleanInstance: Cleaner = async ({ file, content }, settings) => {
  if (settings.deidentifier) {
    const instance = await settings.deidentifier.deidentify(content, optionsFor(file, settings));
    return { ...instance, kind: 'dicom', hasSourceName: instance.namedByProfile === true };
  }
  const dicom = await readDicom(content);
  const { dataSet, dataSetOffset } = dicom;
  settings.whoIs?.(file, dataSet);
  const name = file.details.name ?? instanceFileName(dicom);
  return { ...unchanged(file, content), dataSet, dataSetOffset, name, warnings: warningsOf(dicom) };
};

/** For a file of any kind. Throws what `verdictOn` understands. */
export const cleanAnyFile: Cleaner = async ({ file, content }, settings) => {
  const { deidentifier } = settings;
  if (!deidentifier) {
    const header = await headerIfAny(content);
    if (header.dataSet) settings.whoIs?.(file, header.dataSet);
    return { ...unchanged(file, content), ...header };
  }
  const result = await deidentifier.deidentifyFile(content, optionsFor(file, settings));
  if (result.outcome === 'skipped') return { status: 'skipped', code: 'left-out', reason: result.reason };
  if (result.outcome === 'written')
    return Object.assign(result, {
      hasSourceName: result.kind !== 'dicom' || result.namedByProfile === true,
    });
  if (settings.vouchedBy) return { ...unchanged(file, content), warnings: [STORED_VOUCHED] };
  return (settings.uncovered ?? deidentifier.profile.uncovered) === 'skip'
    ? LEFT_UNCOVERED
    : { ...unchanged(file, content), warnings: [STORED_UNCOVERED] };
};

/** The files that can go into a zip, in order. The sink is told of the others. */
export async function* cleanMembers<File extends UnitFile>(
  files: File[],
  clean: Cleaner,
  { read, sink, settings }: Staging<File, unknown>,
): AsyncGenerator<[File, CleanFile & Measures]> {
  const work = async (opened: Opened<File>): Promise<[File, (CleanFile & Measures) | Obstacle]> => {
    try {
      const cleaned = await clean(opened, settings);
      return [opened.file, 'status' in cleaned ? cleaned : Object.assign(cleaned, await measure(cleaned))];
    } catch (error) {
      return [opened.file, verdictOn(error, settings.isLastingFault)];
    }
  };
  for await (const [file, result] of inOrder(read(files), settings.pixels?.atOnce ?? ONE_BY_ONE, work)) {
    if ('status' in result) sink.stop(file, result);
    else yield [file, result];
  }
}

async function measure({ chunks, dataSetOffset = 0 }: CleanFile): Promise<Measures> {
  const hash = createHash('sha256');
  let [crc, size] = [0, 0];
  for await (const chunk of chunks()) {
    crc = extendCrc(crc, chunk);
    hash.update(chunk.subarray(Math.max(0, dataSetOffset - size)));
    size += chunk.length;
  }
  return { size, crc, contentHash: hash.digest('base64url') };
}

function optionsFor(file: UnitFile, settings: StageSettings): DeidOptions {
  const { keepPaths, uncovered, explain, allowance, pixels, vouchedBy, whoIs } = settings;
  const releaseBurnedIn = file.accepted.includes('burned-in');
  return {
    sourceName: nameOf(file),
    releaseBurnedIn,
    releaseIdentifiers: file.accepted.includes('identifier-remains'),
    keepPaths,
    uncovered: vouchedBy ? 'keep' : uncovered,
    searchesUncovered: vouchedBy !== undefined,
    explain,
    allowance,
    identify: whoIs && ((header, listing) => markOf(whoIs(file, header, listing))),
    afterHeader: pixels && ((instance) => examinePixels(pixels, instance, releaseBurnedIn)),
  };
}

function nameOf({ path, details }: UnitFile): string {
  return details.name ?? basename(path);
}

function unchanged(file: UnitFile, content: ByteSource): CleanFile {
  return {
    name: nameOf(file),
    hasSourceName: true,
    chunks: () => readChunks(content),
    warnings: [],
    changedIdentifiers: [],
  };
}

function warningsOf({ extraBytes }: DicomFile): string[] {
  return extraBytes > 0 ? [EXTRA_BYTES] : [];
}

async function headerIfAny(content: ByteSource): Promise<Partial<CleanFile>> {
  try {
    if (!looksLikeDicom(await readHead(content, SNIFF_BYTES))) return {};
    const dicom = await readDicom(content);
    return { dataSet: dicom.dataSet, warnings: warningsOf(dicom) };
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    return { warnings: [NO_HEADER] };
  }
}
