// What goes into a job and what comes out, whether its runner is on this machine or in a pod.
import type { SiteSecret } from '@larmor/config';
import { formatGearKey, type JsonObject } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { configFile, GEAR_LIMITS, GearError, inputsOf, type InputFile, type Manifest } from '@larmor/gears';
import { lineageOf, LIVE, toFile, toFileVersion, type FileVersionRow } from '@larmor/hierarchy';
import { newBlobKey, type BlobStore, type Content } from '@larmor/storage';
import { manifestOf, type WholeJob } from './gear-rows';
import { jobKey } from './job-keys';

export interface Work {
  manifest: Manifest;
  config: JsonObject;
  inputs: (InputFile & Pick<FileVersionRow, 'blobKey' | 'hash' | 'size'>)[];
}

/** `folder` is where the gear will see its files, if not at the usual place. */
export async function workOf(
  db: Queries,
  job: WholeJob,
  site: { secret: SiteSecret; url: string },
  folder?: string,
): Promise<Work> {
  const manifest = manifestOf(job.gear);
  const destination = await db.container.findFirst({ where: { id: job.destinationId, ...LIVE } });
  if (!destination) throw new GearError('Its destination has been deleted.');
  const unfilled = inputsOf(manifest, 'file').find(
    ([name, { optional }]) => !optional && !job.inputs.some(({ input }) => input === name),
  );
  if (unfilled)
    throw new GearError(
      `It has no file for the input "${unfilled[0]}". Run the gear as a batch, which looks for one again.`,
    );

  const inputs: Work['inputs'] = [];
  for (const { input, fileId, version } of job.inputs) {
    const content = await db.fileVersion.findFirst({
      where: { fileId, version, file: LIVE },
      include: { file: { include: { parent: true } } },
    });
    if (!content) throw new GearError(`The file for the input "${input}" has been deleted.`);
    const { file, blobKey, hash, size } = content;
    const { type, mimetype, modality, tags, info, classification } = toFile(file);
    const { created, deid_profile_id, ...stored } = toFileVersion(content);
    const object = { type, mimetype, modality, tags, info, classification, file_id: fileId, ...stored };
    inputs.push({
      input,
      name: file.name,
      parent: { type: file.parent.level, id: file.parentId },
      object,
      blobKey,
      hash,
      size,
    });
  }
  const facts = {
    id: job.id,
    config: job.config as JsonObject,
    destination: { type: destination.level, id: destination.id },
    files: inputs,
    infos: (await lineageOf(db, destination)).map(({ info }) => info as JsonObject).reverse(),
    keyFor: (readOnly: boolean) =>
      formatGearKey(site.url, jobKey(site.secret, job.id, readOnly ? 'read-only' : 'read-write')),
  };
  return { manifest, config: configFile(manifest, facts, folder), inputs };
}

/** Keeps an output until the job ends. Sending one again replaces it. */
export async function stageOutput(
  db: Queries,
  blobs: BlobStore,
  jobId: string,
  name: string,
  content: Content,
): Promise<void> {
  if ((await db.jobOutput.count({ where: { jobId, name: { not: name } } })) >= GEAR_LIMITS.outputs)
    throw new GearError(`A job can have at most ${GEAR_LIMITS.outputs} outputs.`);
  const { key, size, sha256 } = await blobs.put(newBlobKey(), content);
  // The lock makes this wait for a job that is ending, whose outputs must then stay as they are.
  await db.$executeRaw`
    INSERT INTO job_output ("jobId", name, "blobKey", size, hash)
    SELECT id, ${name}, ${key}, ${size}, ${sha256} FROM job WHERE id = ${jobId}::uuid AND state = 'running' FOR SHARE
    ON CONFLICT ("jobId", name) DO UPDATE SET "blobKey" = excluded."blobKey", size = excluded.size, hash = excluded.hash`;
}
