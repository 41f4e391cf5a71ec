// What a job is given to work on, whether its runner is on this machine or in a pod.
import { findUserWithGrants } from '@larmor/accounts';
import type { SiteSecret } from '@larmor/config';
import { formatGearKey, type JsonObject } from '@larmor/contracts';
import { readSetting, writeSetting, type Queries } from '@larmor/db';
import { configFile, GearError, inputsOf, type InputFile, type Manifest } from '@larmor/gears';
import {
  findContainer,
  findContainers,
  findFiles,
  findFileVersions,
  lineageOf,
  toFile,
  toFileVersion,
  type FileVersionRow,
} from '@larmor/hierarchy';
import { manifestOf } from './gears';
import { jobKey } from './job-keys';
import type { RunnableJob } from './job-lookups';
import type { JobRow } from './tables';

const SITE_ADDRESS = 'gateway address';

export interface Work {
  manifest: Manifest;
  config: JsonObject;
  inputs: (InputFile & Pick<FileVersionRow, 'blobKey' | 'hash' | 'size'>)[];
}

/** `folder` is where the gear will see its files, if not at the usual place. */
export async function workOf(
  db: Queries,
  job: RunnableJob,
  site: { secret: SiteSecret; url: string },
  folder?: string,
): Promise<Work> {
  const manifest = manifestOf(job.gear);
  const destination = await findContainer(db, job.destinationId);
  if (!destination || destination.deletedAt) throw new GearError('Its destination has been deleted.');
  const unfilled = inputsOf(manifest, 'file').find(
    ([name, { optional }]) => !optional && !job.inputs.some(({ input }) => input === name),
  );
  if (unfilled)
    throw new GearError(
      `It has no file for the input "${unfilled[0]}". Run the gear as a batch, which looks for one again.`,
    );

  const inputs = await inputFilesOf(db, job);
  const facts = {
    id: job.id,
    config: job.config,
    destination: { type: destination.level, id: destination.id },
    files: inputs,
    infos: (await lineageOf(db, destination)).map(({ info }) => info).reverse(),
    keyFor: (readOnly: boolean) =>
      formatGearKey(site.url, jobKey(site.secret, job.id, readOnly ? 'read-only' : 'read-write')),
  };
  return { manifest, config: configFile(manifest, facts, folder), inputs };
}

async function inputFilesOf(db: Queries, { inputs }: RunnableJob): Promise<Work['inputs']> {
  const files = await findFiles(
    db,
    inputs.map(({ fileId }) => fileId),
  );
  const versions = await findFileVersions(db, inputs);
  const parents = await findContainers(
    db,
    files.map(({ parentId }) => parentId),
  );
  return inputs.map(({ input, fileId, version }) => {
    const file = files.find(({ id, deletedAt }) => id === fileId && !deletedAt);
    const content = versions.find((each) => each.fileId === fileId && each.version === version);
    const parent = parents.find(({ id }) => id === file?.parentId);
    if (!file || !content || !parent)
      throw new GearError(`The file for the input "${input}" has been deleted.`);
    const { blobKey, hash, size } = content;
    const { type, mimetype, modality, tags, info, classification } = toFile(file);
    const { created, deid_profile_id, ...stored } = toFileVersion(content);
    const object = { type, mimetype, modality, tags, info, classification, file_id: fileId, ...stored };
    return {
      input,
      name: file.name,
      parent: { type: parent.level, id: parent.id },
      object,
      blobKey,
      hash,
      size,
    };
  });
}

/** A job may wait for days, and a rule lasts for years, so the role that allowed them may be gone. */
export async function requireOwnerStillMay(
  db: Queries,
  { ownerId, projectId, ruleId }: JobRow,
): Promise<void> {
  const places = [projectId, (await findContainer(db, projectId))?.groupId];
  const owner = await findUserWithGrants(db, ownerId);
  const hasRole = owner?.grants.some(
    ({ containerId, role }) => places.includes(containerId) && role !== 'read-only',
  );
  if (owner && !owner.disabledAt && (owner.siteAdmin || hasRole)) return;
  const wayOut = ruleId ? ' Enabling the rule makes it yours.' : '';
  throw new GearError(`The user whose job it is can no longer change this project.${wayOut}`);
}

/** Where jobs reach the site, when no setting says so: where a gateway last listened. */
export function recordSiteAddress(db: Queries, url: string): Promise<void> {
  return writeSetting(db, SITE_ADDRESS, url);
}

export async function recordedSiteAddress(db: Queries): Promise<string> {
  const url = await readSetting(db, SITE_ADDRESS);
  if (url === undefined) throw new Error('No gateway has recorded its address yet.');
  return url;
}
