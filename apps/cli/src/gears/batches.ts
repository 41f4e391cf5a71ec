import { JOB_STATES, type Batch, type BatchPreview } from '@larmor/contracts';
import { allOf, pollUntil, type LarmorClient } from '@larmor/sdk';
import { countOf, formatCount } from '@larmor/text';
import { warningLines } from '../runs/summary';
import { connect } from '../site/connect';
import { resolveProject } from '../site/resolve';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { cancelOnInterrupt } from '../terminal/interrupt';
import { note, printResult, table } from '../terminal/output';
import { Progress } from '../terminal/progress';
import { confirm } from '../terminal/prompt';
import { containerIds, findCollection } from './collections';
import { gearChoice, type ChoiceFlags } from './gear-source';

interface Flags extends ChoiceFlags {
  collection?: string;
  skipDone?: boolean;
  dryRun?: boolean;
  yes?: boolean;
  wait: boolean;
}

const SHOWN = 10;
const LEFT_OUT = {
  ambiguous: 'Ambiguous',
  not_matched: 'Not matched',
  already_done: 'Already done',
} as const;

export async function runBatch(gear: string, paths: string[], flags: Flags): Promise<void> {
  if (paths.length === 0 && !flags.collection)
    throw new UsageError('Say what to run it on: fw:// paths, or --collection.');
  const client = connect();
  const preview = await client.previewBatch({
    body: {
      ...gearChoice(gear, flags),
      container_ids: await containerIds(client, paths),
      collection_id: flags.collection && (await findCollection(client, flags.collection)).id,
      skip_done: flags.skipDone,
    },
  });
  if (flags.dryRun || preview.matched.length === 0) {
    // Having nothing left to do is success; finding nothing to do is not.
    if (!flags.dryRun && preview.already_done.length === 0) process.exitCode = EXIT_FAILED;
    const sequel =
      preview.matched.length > 0 ? [`To start exactly these: larmor batch confirm ${preview.id}`] : [];
    return printResult(preview, () => [
      ...describePreview(preview, flags.dryRun ? Infinity : SHOWN),
      ...sequel,
    ]);
  }
  describePreview(preview, SHOWN).forEach((line) => note(line));
  if (!flags.yes) await confirm(`Start ${countOf(preview.matched.length, 'job')}?`);
  await report(client, await client.confirmBatch({ params: { id: preview.id } }), flags, preview);
}

export async function confirmBatch(id: string, flags: { wait: boolean }): Promise<void> {
  const client = connect();
  await report(client, await client.confirmBatch({ params: { id } }), flags);
}

export async function retryBatch(id: string, flags: { wait: boolean }): Promise<void> {
  const client = connect();
  await report(client, await client.retryBatch({ params: { id } }), flags);
}

export async function getBatch(id: string, { wait }: { wait?: boolean }): Promise<void> {
  const client = connect();
  const batch = await (wait ? follow(client, id) : client.getBatch({ params: { id } }));
  if (wait && batch.state !== 'complete') process.exitCode = EXIT_FAILED;
  await show(client, batch);
}

export async function cancelBatch(id: string): Promise<void> {
  printResult(await connect().cancelBatch({ params: { id } }), summaryOf);
}

export async function listBatches(path?: string): Promise<void> {
  const client = connect();
  const project = path && (await resolveProject(client, path)).id;
  const batches = await allOf((page) => client.listBatches({ query: { ...page, project } }));
  printResult(batches, () =>
    table(
      batches.map((batch) => [
        batch.id,
        batch.created,
        `${batch.gear.name}:${batch.gear.version}`,
        batch.state,
        countsOf(batch),
      ]),
    ),
  );
}

async function report(
  client: LarmorClient,
  queued: Batch,
  { wait }: { wait: boolean },
  preview?: BatchPreview,
): Promise<void> {
  const { id } = queued;
  if (!wait) return printResult({ ...preview, ...queued }, () => id);
  const batch = await cancelOnInterrupt(
    (signal) => follow(client, id, signal),
    () => client.cancelBatch({ params: { id } }),
  );
  if (batch.state !== 'complete') process.exitCode = EXIT_FAILED;
  await show(client, { ...preview, ...batch });
}

function follow(client: LarmorClient, id: string, signal?: AbortSignal): Promise<Batch> {
  let progress: Progress | undefined;
  function hasEnded({ state, counts: { total, pending, running } }: Batch): boolean {
    progress ??= new Progress('Running', { files: total, bytes: 0 }, 'jobs');
    progress.update({ files: total - pending - running, bytes: 0 });
    return state !== 'running';
  }
  return pollUntil(() => client.getBatch({ params: { id }, signal }), hasEnded, signal).finally(() =>
    progress?.stop(),
  );
}

async function show(client: LarmorClient, batch: Batch): Promise<void> {
  const query = { batch: batch.id, state: 'failed' as const, limit: 100 };
  const failed =
    batch.counts.failed > 0 ? (await client.listJobs({ query })).items.filter((job) => !job.next_job_id) : [];
  printResult(batch, () => [
    summaryOf(batch),
    ...warningLines(batch.warnings),
    ...failed
      .slice(0, SHOWN)
      .flatMap(({ id, destination, reason }) => [
        `  ${destination.path}`,
        `    ${reason} See: larmor job logs ${id}`,
      ]),
    ...(batch.counts.failed > SHOWN
      ? [`For all that failed: larmor job list --batch ${batch.id} --state failed`]
      : []),
  ]);
}

function summaryOf(batch: Batch): string {
  return `Batch ${batch.id} of ${batch.gear.name}:${batch.gear.version} is ${batch.state}: ${countsOf(batch)}.`.replace(
    ' is failed',
    ' has ended',
  );
}

function countsOf({ counts }: Batch): string {
  return (
    JOB_STATES.flatMap((state) => (counts[state] > 0 ? `${formatCount(counts[state])} ${state}` : [])).join(
      ', ',
    ) || 'no jobs'
  );
}

function describePreview(preview: BatchPreview, most: number): string[] {
  const section = (title: string, rows: string[][]): string[] => [
    title,
    ...table(rows.slice(0, most).map((row) => ['', ...row])),
    ...(rows.length > most ? [`  and ${formatCount(rows.length - most)} more, which --dry-run lists`] : []),
  ];
  const { gear, matched } = preview;
  return [
    ...section(
      `${gear.name}:${gear.version} would start ${countOf(matched.length, 'job')}.`,
      matched.map(({ path, inputs }) => [
        path,
        inputs.map(({ input, name }) => `${input}: ${name}`).join(', '),
      ]),
    ),
    ...Object.entries(LEFT_OUT).flatMap(([key, title]) => {
      const entries = preview[key as keyof typeof LEFT_OUT];
      return entries.length > 0
        ? section(
            `${title}: ${formatCount(entries.length)}`,
            entries.map(({ path, reason }) => [path, reason]),
          )
        : [];
    }),
    ...(preview.ambiguous.length > 0
      ? ["Settle an ambiguity with a filter, as in --input 'NAME=file.name=~*T1*'."]
      : []),
  ];
}
