// De-identifies and unzips files ahead of the plan, so that every item of an export is a known range of a blob.
import { listZip, openZipMember, ZipError, zipMemberStart } from '@larmor/archive';
import { Allowance, DEID_LIMITS, neutralName, type Deidentifier } from '@larmor/deid';
import { readChunks, type ByteSource } from '@larmor/dicom';
import type { PreparedOutput, Preparation, RebuiltNames } from '@larmor/exports';
import {
  describeUpload,
  dicomDefaults,
  fileTypeOf,
  IDENTIFYING_LABEL,
  stageFile,
  verdictOn,
  type CleanFile,
  type Obstacle,
} from '@larmor/intake';
import { deidentifierFor } from '@larmor/profiles';
import type { BlobStore } from '@larmor/storage';
import { withinOneLevel } from '@larmor/text';
import { threadContext } from '@larmor/threads';
import { createHash, randomUUID } from 'node:crypto';
import { workPrefix } from '../units';
import type { PrepareTask } from './prepare.service';

const STORED = 0;

export default async function prepare({ runId, profile, files }: PrepareTask): Promise<Preparation[]> {
  const { blobs, secret } = await threadContext();
  const deidentifier = profile ? deidentifierFor(profile, secret) : undefined;
  const results: Preparation[] = [];
  for (const file of files) results.push(await prepareFile(blobs, runId, file, deidentifier).catch(refusal));
  return results;
}

async function prepareFile(
  blobs: BlobStore,
  runId: string,
  file: PrepareTask['files'][number],
  deidentifier?: Deidentifier,
): Promise<Preparation> {
  const { blobKey, size, hash } = file;
  const outputsOf = async (whole: PreparedOutput): Promise<PreparedOutput[]> =>
    file.unzip ? unzip(blobs, runId, whole) : [whole];
  const stored = { blobKey, offset: 0, size, hash };
  if (!deidentifier) return { outputs: await outputsOf(stored), warnings: [] };

  const result = await stageFile(
    // The output is named anew, from its own header.
    { path: file.name, accepted: [IDENTIFYING_LABEL.code] },
    sourceOf(blobs, stored),
    { deidentifier, uncovered: 'skip' },
    (chunks) => blobs.put(workPrefix(runId) + randomUUID(), chunks),
  );
  if ('status' in result) return leftBehind(result);
  const { stored: blob, first: written } = result;
  const outputs = await outputsOf({ blobKey: blob.key, offset: 0, size: blob.size, hash: blob.sha256 });
  return { outputs, warnings: written.warnings, rebuilt: rebuild(written, blob.size) };
}

/** From the output's header alone, by the same defaults as an import. */
function rebuild(written: CleanFile, size: number): RebuiltNames {
  const { kind, dataSet } = written;
  const levels = Object.entries(dataSet ? dicomDefaults(dataSet) : {}).map(([level, { label, fields }]) => [
    level,
    { label, ...fields },
  ]);
  const parents = Object.fromEntries(levels) as Omit<RebuiltNames, 'file'>;
  const name =
    kind === 'zip' && dataSet
      ? `${withinOneLevel(parents.acquisition?.label ?? 'UNKNOWN')}.dicom.zip`
      : neutralName(written);
  const { type = fileTypeOf(name), ...file } = describeUpload(name, dataSet);
  return { ...parents, file: Object.assign(file, { type, size }) };
}

async function unzip(blobs: BlobStore, runId: string, archive: PreparedOutput): Promise<PreparedOutput[]> {
  const source = sourceOf(blobs, archive);
  const members = await listZip(source, DEID_LIMITS.archiveMembers);
  const allowance = new Allowance(source.size);
  for (const { size } of members) allowance.spend(size);

  const outputs: PreparedOutput[] = [];
  const inflatedKey = workPrefix(runId) + randomUUID();
  // An uncompressed member is exported straight from its archive. The others go one after another into one blob.
  async function* inflated(): AsyncGenerator<Buffer> {
    let position = 0;
    for (const member of members) {
      const hash = createHash('sha256');
      const inPlace = member.method === STORED;
      for await (const chunk of readChunks(await openZipMember(source, member))) {
        hash.update(chunk);
        if (!inPlace) yield chunk;
      }
      const place = inPlace
        ? { blobKey: archive.blobKey, offset: await zipMemberStart(source, member) }
        : { blobKey: inflatedKey, offset: position };
      outputs.push({
        ...place,
        member: member.path.replace(/\0|\p{Cs}/gu, '_'),
        size: member.size,
        hash: hash.digest('hex'),
      });
      if (!inPlace) position += member.size;
    }
  }
  await blobs.put(inflatedKey, inflated());
  return outputs;
}

/** Reads a megabyte ahead, since a zip of small members is otherwise several requests for each. */
function sourceOf(blobs: BlobStore, { blobKey, size }: PreparedOutput): ByteSource {
  let window = { offset: 0, bytes: Buffer.alloc(0) as Buffer };
  return {
    size,
    async read(offset, length) {
      let current = window;
      if (
        offset < current.offset ||
        Math.min(size, offset + length) > current.offset + current.bytes.length
      ) {
        current = window = {
          offset,
          bytes: await blobs.read(blobKey, {
            offset,
            length: Math.min(size - offset, Math.max(length, 2 ** 20)),
          }),
        };
      }
      return current.bytes.subarray(offset - current.offset, offset - current.offset + length);
    },
  };
}

function refusal(error: unknown): Preparation {
  if (error instanceof ZipError)
    return { status: 'failed', code: 'bad-archive', reason: `It cannot be unzipped: ${error.message}.` };
  return leftBehind(verdictOn(error));
}

function leftBehind(obstacle: Obstacle): Obstacle {
  if (obstacle.code === 'uncovered') return { ...obstacle, reason: 'No section of the profile covers it.' };
  // An export has no review: what a profile would hold stays behind.
  return obstacle.status === 'held' ? { ...obstacle, status: 'skipped' } : obstacle;
}
