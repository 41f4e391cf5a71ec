// Turns a job's staged outputs into files and applies its .metadata.json, all or nothing.
import { publish } from '@larmor/bus';
import type { Database, Prisma, Queries } from '@larmor/db';
import {
  GEAR_LIMITS,
  GearError,
  METADATA_FILE,
  parseOutputMetadata,
  type LevelMetadata,
} from '@larmor/gears';
import {
  addFileVersion,
  createContainer,
  createFiles,
  HierarchyChange,
  lineageOf,
  LIVE,
  type ContainerRow,
  type FileContent,
  type FileRow,
} from '@larmor/hierarchy';
import { announceToRules, lockJob, toGearInfo, type WholeJob } from '@larmor/jobs';
import type { BlobStore } from '@larmor/storage';
import { decodeText, formatBytes } from '@larmor/text';
import { applyMetadata } from './apply-metadata';

type Staged = Prisma.JobOutputModel;

export async function saveResults(db: Database, blobs: BlobStore, job: WholeJob): Promise<undefined> {
  const metadata = await readMetadata(db, blobs, job.id);
  await db.inTransaction(async (tx) => {
    const current = await lockJob(tx, job.id);
    if (current?.state !== 'running') return;
    const change = await HierarchyChange.begin(tx, job.projectId);
    const destination = await tx.container.findFirst({ where: { id: job.destinationId, ...LIVE } });
    if (!destination) throw new GearError('Its destination was deleted while it ran.');
    const lineage = await lineageOf(tx, destination);
    const analysis =
      toGearInfo(job.gear).category === 'analysis' ? await createAnalysis(change, lineage, job) : undefined;

    const staged = await tx.jobOutput.findMany({
      where: { jobId: job.id, name: { not: METADATA_FILE } },
      orderBy: { name: 'asc' },
    });
    const outputs = await saveFiles(change, analysis ?? destination, staged, job.id);
    await linkOutputs(tx, job.id, outputs);
    const containers = analysis ? [...lineage, analysis] : lineage;
    const warnings = await applyMetadata(change, metadata, { containers, outputs, inputs: job.inputs });
    await announceToRules(change);
    await tx.job.update({
      where: { id: job.id },
      data: {
        state: 'complete',
        finishedAt: new Date(),
        analysisId: analysis?.id,
        warnings: { push: warnings },
      },
    });
    await publish(tx, 'job.completed', { project_id: job.projectId, job_id: job.id });
  });
}

async function readMetadata(db: Queries, blobs: BlobStore, jobId: string): Promise<LevelMetadata[]> {
  const file = await db.jobOutput.findUnique({ where: { jobId_name: { jobId, name: METADATA_FILE } } });
  if (!file?.blobKey || file.size === 0) return [];
  if (file.size > GEAR_LIMITS.metadataBytes)
    throw new GearError(`${METADATA_FILE} is larger than ${formatBytes(GEAR_LIMITS.metadataBytes)}.`);
  return parseOutputMetadata(
    decodeText(await blobs.read(file.blobKey, { offset: 0, length: Number(file.size) })),
  );
}

function createAnalysis(
  change: HierarchyChange,
  lineage: ContainerRow[],
  job: WholeJob,
): Promise<ContainerRow> {
  const parent =
    lineage.findLast(({ level }) => level !== 'acquisition' && level !== 'analysis') ?? change.scope;
  const stamp = (job.startedAt ?? job.createdAt).toISOString().slice(0, 19).replace('T', ' ');
  const fields = { gear_info: toGearInfo(job.gear), job_id: job.id };
  // The end of the id tells apart the analyses that one batch starts in the same second, in a path and in an export.
  return createContainer(
    change,
    parent,
    { label: `${job.gear.name} ${stamp} ${job.id.slice(-6)}`, fields },
    'analysis',
  );
}

/** An output with the name of a file that is there becomes its next version, unless the bytes are the same. */
async function saveFiles(
  change: HierarchyChange,
  parent: ContainerRow,
  staged: Staged[],
  jobId: string,
): Promise<FileRow[]> {
  const contentOf = ({ blobKey, size, hash }: Staged): FileContent => ({
    blobKey: blobKey ?? '',
    size,
    hash,
    zipMemberCount: null,
    deidProfileId: null,
    origin: { type: 'job', id: jobId },
  });
  const namesakes = await change.tx.file.findMany({
    where: { parentId: parent.id, name: { in: staged.map(({ name }) => name) }, ...LIVE },
  });
  const fresh = new Map(staged.map((output) => [output.name, output]));
  const saved: FileRow[] = [];
  for (const file of namesakes) {
    const output = fresh.get(file.name);
    fresh.delete(file.name);
    saved.push(
      !output || output.hash === file.hash
        ? file
        : await addFileVersion(change, file, { info: {} }, contentOf(output)),
    );
  }
  const created = await createFiles(
    change,
    parent,
    [...fresh.values()].map((output) => [{ name: output.name, info: {} }, contentOf(output)]),
  );
  return [...saved, ...created];
}

async function linkOutputs(tx: Queries, jobId: string, files: FileRow[]): Promise<void> {
  await tx.$executeRaw`
    UPDATE job_output SET "fileId" = file.id, version = file.version, "blobKey" = NULL FROM file
    WHERE "jobId" = ${jobId}::uuid AND file.id = ANY (${files.map(({ id }) => id)}::uuid[]) AND file.name = job_output.name`;
}
