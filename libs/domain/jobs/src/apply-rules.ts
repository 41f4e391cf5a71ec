// Queues the jobs that a project's gear rules call for.
import { publish } from '@larmor/bus';
import { anyOf, lockName, type Queries } from '@larmor/db';
import { fileFilter, GearError, InputResolver, inputsOf, type FileContext } from '@larmor/gears';
import {
  findFiles,
  lineagesOf,
  liveFilesIn,
  toContainer,
  toFile,
  type ContainerRow,
  type FileRow,
  type HierarchyChange,
} from '@larmor/hierarchy';
import { manifestOf } from './gears';
import { cancelJobs } from './job-state';
import { queueJobs, type NewJob } from './queue-jobs';
import { enabledRules, hasEnabledRules, type RuleWithGear } from './rules';
import type { JobRow } from './tables';

type TriggeredJob = Pick<JobRow, 'id' | 'state' | 'ruleId' | 'triggerFileId' | 'triggerVersion'>;

interface Arrival {
  file: FileRow;
  /** From the group down to the file's own container. */
  lineage: ContainerRow[];
  parents: FileContext;
  /** The rules that led to this version. */
  chain: string[];
}

const FILES_PER_EVENT = 500;

/**
 * Call at the end of every change that stores files. One event is for many, and a project without rules has none, so
 * that a bulk import costs no event for each file.
 */
export async function announceToRules({ tx, scope, newVersions }: HierarchyChange): Promise<void> {
  if (newVersions.length === 0 || !(await hasEnabledRules(tx, scope.id))) return;
  const files = newVersions.map(({ fileId, version }) => ({ file_id: fileId, version }));
  for (let start = 0; start < files.length; start += FILES_PER_EVENT)
    await publish(tx, 'rules.due', {
      project_id: scope.id,
      files: files.slice(start, start + FILES_PER_EVENT),
    });
}

export async function applyRules(
  tx: Queries,
  projectId: string,
  versions: { file_id: string; version: number }[],
): Promise<void> {
  await lockName(tx, `rules of ${projectId}`);
  const ids = versions.map(({ file_id }) => file_id);
  const files = (await findFiles(tx, ids)).sort((a, b) => (a.id < b.id ? -1 : 1));
  const earlier = await tx
    .selectFrom('job')
    .select(['id', 'state', 'ruleId', 'triggerFileId', 'triggerVersion'])
    .where('triggerFileId', '=', anyOf(ids))
    .execute();
  await cancelOutdated(tx, earlier, files);

  // A version that has been replaced since gets no job: its successor has an event of its own.
  const announced = new Set(versions.map(({ file_id, version }) => `${file_id} ${version}`));
  const current = files.filter(
    ({ id, version, deletedAt }) => !deletedAt && announced.has(`${id} ${version}`),
  );
  const arrivals = await arrivalsOf(tx, current);
  const fired = new Set(earlier.map((job) => `${job.ruleId} ${job.triggerFileId} ${job.triggerVersion}`));
  for (const rule of await enabledRules(tx, projectId)) {
    const fresh = arrivals.filter(
      ({ file, chain }) => !chain.includes(rule.id) && !fired.has(`${rule.id} ${file.id} ${file.version}`),
    );
    await queueJobs(tx, await jobsOf(tx, rule, fresh));
  }
}

async function cancelOutdated(tx: Queries, jobs: TriggeredJob[], files: FileRow[]): Promise<void> {
  const newest = new Map(files.map(({ id, version }) => [id, version]));
  const ids = jobs
    .filter(({ state }) => state === 'pending' || state === 'running')
    .filter(({ triggerFileId, triggerVersion }) => triggerVersion! < (newest.get(triggerFileId!) ?? 0))
    .map(({ id }) => id);
  if (ids.length > 0) await cancelJobs(tx, { ids }, 'A newer version of its file arrived.');
}

async function arrivalsOf(tx: Queries, files: FileRow[]): Promise<Arrival[]> {
  const lineages = await lineagesOf(
    tx,
    files.map(({ parentId }) => parentId),
  );
  // A version's origin is the job itself, or an import that the job made with its key.
  const originIds = anyOf(files.map(({ origin }) => origin.id));
  const chains = await tx
    .selectFrom('job')
    .select(['id as originId', 'ruleChain'])
    .where('id', '=', originIds)
    .unionAll(
      tx
        .selectFrom('job_import')
        .innerJoin('job', 'job.id', 'jobId')
        .select(['runId as originId', 'ruleChain'])
        .where('runId', '=', originIds),
    )
    .execute();
  const chainOf = new Map(chains.map(({ originId, ruleChain }) => [originId, ruleChain]));
  return files.map((file) => {
    const lineage = lineages.get(file.parentId) ?? [];
    const parents = Object.fromEntries(lineage.map((container) => [container.level, toContainer(container)]));
    return { file, lineage, parents, chain: chainOf.get(file.origin.id) ?? [] };
  });
}

async function jobsOf(tx: Queries, rule: RuleWithGear, arrivals: Arrival[]): Promise<NewJob[]> {
  const { options } = rule;
  const manifest = manifestOf(rule.gear);
  const filter = fileFilter(options);
  const resolver = new InputResolver(manifest, {
    policy: options.optional_input_policy,
    filters: options.inputs,
  });
  const fileInputs = inputsOf(manifest, 'file').length;

  async function planFor({
    file,
    lineage,
    parents,
  }: Arrival): Promise<Pick<NewJob, 'destinationId' | 'inputs' | 'refusal'> | undefined> {
    const entry = toFile(file);
    if (!filter.passes({ ...parents, file: entry })) return undefined;
    if (!resolver.takesFiles && !options.trigger_input)
      return {
        destinationId: lineage.find(({ level }) => level === 'session')?.id ?? file.parentId,
        inputs: [],
      };
    const input = resolver.inputFor(entry, options.trigger_input);
    if (!input) return undefined;
    const siblings = fileInputs > 1 ? await liveFilesIn(tx, [file.parentId]) : [];
    const given = new Map([[input, entry]]);
    const resolution = resolver.resolve(siblings.map(toFile), parents, given);
    const isMatched = resolution.outcome === 'matched';
    const inputs = [...(isMatched ? resolution.inputs : given)].map(([name, { id, version }]) => ({
      input: name,
      fileId: id,
      version,
    }));
    return { destinationId: file.parentId, inputs, refusal: isMatched ? undefined : resolution.reason };
  }

  const jobs: NewJob[] = [];
  for (const arrival of arrivals) {
    const { file, chain } = arrival;
    const plan = await planFor(arrival).catch((error) =>
      error instanceof GearError
        ? { destinationId: file.parentId, inputs: [], refusal: error.message }
        : Promise.reject(error),
    );
    const { projectId, ownerId, gearId, id: ruleId } = rule;
    const trigger = {
      ruleId,
      triggerFileId: file.id,
      triggerVersion: file.version,
      ruleChain: [...chain, ruleId],
    };
    if (plan) jobs.push({ ...plan, ...trigger, projectId, ownerId, gearId, config: rule.config });
  }
  return jobs;
}
