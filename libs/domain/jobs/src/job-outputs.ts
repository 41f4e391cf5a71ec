// A job's outputs are staged as blobs while it runs, and become files when it completes.
import { rowsOf, type Database, type Queries } from '@larmor/db';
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
  liveFilesNamed,
  findContainer,
  type ContainerRow,
  type FileContent,
  type FileRow,
} from '@larmor/hierarchy';
import { newBlobKey, type BlobStore, type Content } from '@larmor/storage';
import { decodeText, formatBytes } from '@larmor/text';
import { applyMetadata } from './apply-metadata';
import { announceToRules } from './apply-rules';
import { toGearInfo } from './gears';
import type { RunnableJob } from './job-lookups';
import { completeJob, lockJob } from './job-state';
import type { JobOutputRow } from './tables';

/** Keeps an output until the job ends. Sending one again replaces it. */
export async function stageOutput(
  db: Queries,
  blobs: BlobStore,
  jobId: string,
  name: string,
  content: Content,
): Promise<void> {
  const { others } = await db
    .selectFrom('job_output')
    .select(({ fn }) => fn.countAll<number>().as('others'))
    .where('jobId', '=', jobId)
    .where('name', '<>', name)
    .executeTakeFirstOrThrow();
  if (others >= GEAR_LIMITS.outputs)
    throw new GearError(`A job can have at most ${GEAR_LIMITS.outputs} outputs.`);
  const { key: blobKey, size, sha256: hash } = await blobs.put(newBlobKey(), content);
  // The lock makes this wait for a job that is ending, whose outputs must then stay as they are.
  const whileRunning = db
    .selectFrom('job')
    .select(({ val }) => [
      'id',
      val(name).as('name'),
      val(blobKey).as('blobKey'),
      val(size).as('size'),
      val(hash).as('hash'),
    ])
    .where('id', '=', jobId)
    .where('state', '=', 'running')
    .forShare();
  await db
    .insertInto('job_output')
    .columns(['jobId', 'name', 'blobKey', 'size', 'hash'])
    .expression(whileRunning)
    .onConflict((conflict) => conflict.columns(['jobId', 'name']).doUpdateSet({ blobKey, size, hash }))
    .execute();
}

/** Turns the staged outputs into files, applies .metadata.json and completes the job, all or nothing. */
export async function saveResults(db: Database, blobs: BlobStore, job: RunnableJob): Promise<undefined> {
  const metadata = await readMetadata(db, blobs, job.id);
  await db.inTransaction(async (tx) => {
    const current = await lockJob(tx, job.id);
    if (current?.state !== 'running') return;
    const change = await HierarchyChange.begin(tx, job.projectId);
    const destination = await findContainer(tx, job.destinationId);
    if (!destination || destination.deletedAt)
      throw new GearError('Its destination was deleted while it ran.');
    const lineage = await lineageOf(tx, destination);
    const analysis =
      toGearInfo(job.gear).category === 'analysis' ? await createAnalysis(change, lineage, job) : undefined;

    const staged = await tx
      .selectFrom('job_output')
      .selectAll()
      .where('jobId', '=', job.id)
      .where('name', '<>', METADATA_FILE)
      .orderBy('name')
      .execute();
    const outputs = await saveFiles(change, analysis ?? destination, staged, job.id);
    await linkOutputs(tx, job.id, outputs);
    const containers = analysis ? [...lineage, analysis] : lineage;
    const warnings = await applyMetadata(change, metadata, { containers, outputs, inputs: job.inputs });
    await announceToRules(change);
    await completeJob(tx, job, { analysisId: analysis?.id, warnings });
  });
}

async function readMetadata(db: Queries, blobs: BlobStore, jobId: string): Promise<LevelMetadata[]> {
  const file = await db
    .selectFrom('job_output')
    .selectAll()
    .where('jobId', '=', jobId)
    .where('name', '=', METADATA_FILE)
    .executeTakeFirst();
  if (!file?.blobKey || file.size === 0) return [];
  if (file.size > GEAR_LIMITS.metadataBytes)
    throw new GearError(`${METADATA_FILE} is larger than ${formatBytes(GEAR_LIMITS.metadataBytes)}.`);
  return parseOutputMetadata(decodeText(await blobs.read(file.blobKey, { offset: 0, length: file.size })));
}

function createAnalysis(
  change: HierarchyChange,
  lineage: ContainerRow[],
  job: RunnableJob,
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
  staged: JobOutputRow[],
  jobId: string,
): Promise<FileRow[]> {
  const contentOf = ({ blobKey, size, hash }: JobOutputRow): FileContent => ({
    blobKey: blobKey ?? '',
    size,
    hash,
    zipMemberCount: null,
    deidProfileId: null,
    origin: { type: 'job', id: jobId },
  });
  const namesakes = await liveFilesNamed(
    change.tx,
    parent.id,
    staged.map(({ name }) => name),
  );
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
  const saved = files.map(({ id, name, version }) => ({ fileId: id, name, version }));
  await tx
    .updateTable('job_output')
    .from(rowsOf('job_output', saved, 'saved'))
    .set(({ ref }) => ({ fileId: ref('saved.fileId'), version: ref('saved.version'), blobKey: null }))
    .where('job_output.jobId', '=', jobId)
    .whereRef('job_output.name', '=', 'saved.name')
    .execute();
}
