// A file as it will be stored: through the profile, or byte for byte when there is none.
import { extendCrc } from '@larmor/archive';
import type { Deidentifier } from '@larmor/deid';
import {
  DicomError,
  instanceFileName,
  looksLikeDicom,
  readChunks,
  readDicom,
  readHead,
  SNIFF_BYTES,
  type ByteSource,
  type DataSet,
} from '@larmor/dicom';
import { LEFT_UNCOVERED, STORED_UNCOVERED, type Verdict } from '@larmor/intake';
import { createHash } from 'node:crypto';
import { basename } from 'node:path/posix';
import type { RawItem } from './stage-task';

export interface Prepared {
  name: string;
  /** Whether `name` may hold text from the source's name. */
  hasSourceName: boolean;
  chunks(): AsyncIterable<Buffer>;
  dataSet?: DataSet;
  dataSetOffset?: number;
  warnings: string[];
  changedIdentifiers: string[];
}

const NO_HEADER = 'It looks like DICOM but cannot be read as such, so it has no header metadata.';

/** For an instance that is sorted by its header. Throws what `verdictOn` understands. */
export async function prepareInstance(
  item: RawItem,
  source: ByteSource,
  deidentifier?: Deidentifier,
): Promise<Prepared> {
  if (deidentifier) {
    const instance = await deidentifier.deidentify(source, optionsFor(item));
    return { ...instance, hasSourceName: instance.namedByProfile === true };
  }
  const file = await readDicom(source);
  return { ...unchanged(item, source), ...file, name: item.details.name ?? instanceFileName(file) };
}

/** For a file of any kind. */
export async function prepareFile(
  item: RawItem,
  source: ByteSource,
  deidentifier?: Deidentifier,
): Promise<Prepared | Verdict> {
  if (!deidentifier) return { ...unchanged(item, source), ...(await headerIfAny(source)) };
  const result = await deidentifier.deidentifyFile(source, optionsFor(item));
  if (result.outcome === 'skipped') return { status: 'skipped', code: 'left-out', reason: result.reason };
  if (result.outcome === 'written')
    return { ...result, hasSourceName: result.kind !== 'dicom' || result.namedByProfile === true };
  return deidentifier.profile.uncovered === 'skip'
    ? LEFT_UNCOVERED
    : { ...unchanged(item, source), warnings: [STORED_UNCOVERED] };
}

/** A pass of its own, because a zip states a member's size and CRC before its bytes. */
export async function measure({
  chunks,
  dataSetOffset = 0,
}: Prepared): Promise<{ size: number; crc: number; contentHash: string }> {
  const hash = createHash('sha256');
  let [crc, size] = [0, 0];
  for await (const chunk of chunks()) {
    crc = extendCrc(crc, chunk);
    hash.update(chunk.subarray(Math.max(0, dataSetOffset - size)));
    size += chunk.length;
  }
  return { size, crc, contentHash: hash.digest('base64url') };
}

function optionsFor(item: RawItem): { sourceName: string; releaseBurnedIn: boolean } {
  return { sourceName: nameOf(item), releaseBurnedIn: item.accepted.includes('burned-in') };
}

function nameOf({ path, details }: RawItem): string {
  return details.name ?? basename(path);
}

function unchanged(item: RawItem, source: ByteSource): Prepared {
  return {
    name: nameOf(item),
    hasSourceName: true,
    chunks: () => readChunks(source),
    warnings: [],
    changedIdentifiers: [],
  };
}

async function headerIfAny(source: ByteSource): Promise<Partial<Prepared>> {
  try {
    return looksLikeDicom(await readHead(source, SNIFF_BYTES))
      ? { dataSet: (await readDicom(source)).dataSet }
      : {};
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    return { warnings: [NO_HEADER] };
  }
}
