// Queues the jobs that a project's gear rules call for.
import type { GearRuleOptions, JsonObject } from '@larmor/contracts';
import { Database, lockName, type Prisma, type Queries } from '@larmor/db';
import { fileFilter, GearError, InputResolver, inputsOf, type FileContext } from '@larmor/gears';
import { lineagesOf, LIVE, toContainer, toFile, type ContainerRow, type FileRow } from '@larmor/hierarchy';
import { cancelJobs, manifestOf, queueJobs, type GearRow, type NewJob } from '@larmor/jobs';
import { Injectable } from '@nestjs/common';

type Rule = Prisma.GearRuleModel & { gear: GearRow };

interface Arrival {
  file: FileRow;
  /** From the group down to the file's own container. */
  lineage: ContainerRow[];
  parents: FileContext;
  /** The rules that led to this version. */
  chain: string[];
}

@Injectable()
export class RuleService {
  constructor(private readonly db: Database) {}

  apply(projectId: string, versions: { file_id: string; version: number }[]): Promise<void> {
    return this.db.inTransaction(async (tx) => {
      await lockName(tx, `rules of ${projectId}`);
      const ids = versions.map(({ file_id }) => file_id);
      await cancelOutdated(tx, ids);
      const rules = await tx.gearRule.findMany({
        where: { projectId, enabled: true, ...LIVE },
        include: { gear: true },
        orderBy: { id: 'asc' },
      });
      const announced = new Set(versions.map(({ file_id, version }) => `${file_id} ${version}`));
      // A version that has been replaced since gets no job: its successor has an event of its own.
      const files = (
        await tx.file.findMany({ where: { id: { in: ids }, ...LIVE }, orderBy: { id: 'asc' } })
      ).filter(({ id, version }) => announced.has(`${id} ${version}`));
      const arrivals = await arrivalsOf(tx, files);
      const earlier = await tx.job.findMany({
        where: { triggerFileId: { in: ids } },
        select: { ruleId: true, triggerFileId: true, triggerVersion: true },
      });
      const fired = new Set(
        earlier.map(
          ({ ruleId, triggerFileId, triggerVersion }) => `${ruleId} ${triggerFileId} ${triggerVersion}`,
        ),
      );
      for (const rule of rules) {
        const fresh = arrivals.filter(
          ({ file, chain }) =>
            !chain.includes(rule.id) && !fired.has(`${rule.id} ${file.id} ${file.version}`),
        );
        await queueJobs(tx, await jobsOf(tx, rule, fresh));
      }
    });
  }
}

async function cancelOutdated(tx: Queries, fileIds: string[]): Promise<void> {
  const outdated = await tx.$queryRaw<{ id: string }[]>`
    SELECT job.id FROM job JOIN file ON file.id = "triggerFileId"
    WHERE file.id = ANY (${fileIds}::uuid[]) AND "triggerVersion" < file.version AND state IN ('pending', 'running')`;
  if (outdated.length > 0)
    await cancelJobs(
      tx,
      { id: { in: outdated.map(({ id }) => id) } },
      'A newer version of its file arrived.',
    );
}

async function arrivalsOf(tx: Queries, files: FileRow[]): Promise<Arrival[]> {
  const lineages = await lineagesOf(
    tx,
    files.map(({ parentId }) => parentId),
  );
  const chains = await tx.$queryRaw<{ id: string; chain: string[] }[]>`
    SELECT file.id, "ruleChain"::text[] AS chain FROM file
    LEFT JOIN job_import ON "runId" = (origin->>'id')::uuid
    JOIN job ON job.id = coalesce(job_import."jobId", (origin->>'id')::uuid)
    WHERE file.id = ANY (${files.map(({ id }) => id)}::uuid[])`;
  const chainOf = new Map(chains.map(({ id, chain }) => [id, chain]));
  return files.map((file) => {
    const lineage = lineages.get(file.parentId) ?? [];
    const parents = Object.fromEntries(lineage.map((container) => [container.level, toContainer(container)]));
    return { file, lineage, parents, chain: chainOf.get(file.id) ?? [] };
  });
}

async function jobsOf(tx: Queries, rule: Rule, arrivals: Arrival[]): Promise<NewJob[]> {
  const options = rule.options as unknown as GearRuleOptions;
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
    const siblings =
      fileInputs > 1
        ? await tx.file.findMany({ where: { parentId: file.parentId, ...LIVE }, orderBy: { name: 'asc' } })
        : [];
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
    if (plan)
      jobs.push({ ...plan, ...trigger, projectId, ownerId, gearId, config: rule.config as JsonObject });
  }
  return jobs;
}
