import type { Job, Provenance } from '@larmor/contracts';
import { allOf } from '@larmor/sdk';
import { connect } from '../site/connect';
import { resolveTarget } from '../site/resolve';
import { UsageError } from '../terminal/errors';
import { printResult } from '../terminal/output';

export async function showProvenance(path: string, { version }: { version?: number }): Promise<void> {
  const client = connect();
  const { container, file } = await resolveTarget(client, path);
  if (!file) {
    if (version)
      throw new UsageError(`--version: only files have versions, and ${path} is a ${container.type}.`);
    const jobs = await allOf((page) =>
      client.listJobs({ query: { ...page, container: container.id, state: 'complete' } }),
    );
    return printResult({ files: [], jobs }, () =>
      jobs.length > 0 ? jobs.flatMap(describeJob) : 'No job has completed on it.',
    );
  }
  const trail = await client.getProvenance({ params: { id: file.id }, query: { version } });
  printResult(trail, () =>
    describe(trail, { file_id: file.id, version: version ?? file.version }, new Set()),
  );
}

function describeJob({
  id,
  gear,
  user,
  destination,
  started,
  finished,
  config,
  inputs,
  outputs,
}: Job): string[] {
  return [
    `${gear.name}:${gear.version} for ${user}, from ${started} to ${finished}, in job ${id}`,
    `  on ${destination.path}`,
    ...(Object.keys(config).length > 0 ? [`  with ${JSON.stringify(config)}`] : []),
    ...inputs.map(({ input, name, version }) => `  ${input}: ${name}, version ${version}`),
    ...outputs.map(({ name, version }) => `  made ${name}, version ${version}`),
  ];
}

/** A job that made several of the files is spelled out once. */
function describe(
  trail: Provenance,
  { file_id, version }: { file_id: string; version: number },
  seen: Set<string>,
): string[] {
  const file = trail.files.find((each) => each.file_id === file_id && each.version === version);
  if (!file) return ['(purged)'];
  const { origin, deid_profile: profile } = file;
  const job = trail.jobs.find(({ id }) => id === origin.id);
  const lines = [`${file.path}, version ${version}`];
  if (!job) {
    const treatment = profile
      ? `under version ${profile.version} of the profile ${profile.name ?? profile.id}`
      : origin.vouched_by
        ? `not de-identified, and vouched for by ${origin.vouched_by}`
        : 'under no profile';
    return [...lines, `  from ${origin.type} ${origin.id} at ${file.created}, ${treatment}`];
  }
  lines.push(
    `  made by ${job.gear.name}:${job.gear.version} for ${job.user} at ${job.finished ?? file.created}, in job ${job.id}`,
  );
  if (seen.has(job.id)) return lines;
  seen.add(job.id);
  if (Object.keys(job.config).length > 0) lines.push(`  with ${JSON.stringify(job.config)}`);
  for (const input of job.inputs) {
    const [first, ...rest] = describe(trail, input, seen);
    lines.push(`  ${input.input}: ${first}`, ...rest.map((line) => `  ${line}`));
  }
  return lines;
}
