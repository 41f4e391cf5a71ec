import type { Pull, PullQuery, PullRequest } from '@larmor/contracts';
import { allOf, pollUntil, type LarmorClient } from '@larmor/sdk';
import { countOf, formatCount } from '@larmor/text';
import { writeAtomically } from '../local/atomic-file';
import { readTextFile } from '../local/read-input';
import { defined } from '../runs/rule-source';
import { reportFormatOf, warningLines } from '../runs/summary';
import { connect } from '../site/connect';
import { resolveProject } from '../site/resolve';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { isJsonOutput, note, printResult, table, warn } from '../terminal/output';
import { readAccessionList } from './accession-list';
import { pacsNamed } from './nodes';

type StudyFlags = Partial<Record<'patientId' | 'studyUid' | 'from' | 'to', string>>;
interface Manner {
  report?: string;
  wait?: boolean;
}
interface PullFlags extends StudyFlags, Manner, Pick<PullQuery, 'subject' | 'session'> {
  project: string;
  accession?: string[];
  accessions?: string;
  dryRun?: boolean;
}

const LIST_BYTES = 4 * 1024 * 1024;
const REQUESTS_SHOWN = 10;
const COUNTED = ['done', 'skipped', 'held', 'failed'] as const;

export async function findStudies(
  name: string,
  flags: StudyFlags & { accession?: string; patientName?: string; project?: string },
): Promise<void> {
  const client = connect();
  const { id } = await pacsNamed(client, name);
  const project_id = flags.project && (await resolveProject(client, flags.project)).id;
  const query = { ...keysOf(flags), accession: flags.accession, patient_name: flags.patientName };
  const { studies, truncated } = await client.findStudies({ params: { id }, body: { project_id, query } });
  const rows = studies.map((each) => [
    each.date,
    each.accession,
    each.patient_id,
    each.patient_name,
    each.modalities.join(','),
    String(each.instances ?? ''),
    each.description,
  ]);
  printResult(studies, () =>
    rows.length > 0
      ? table([['date', 'accession', 'patient', 'name', 'modality', 'instances', 'description'], ...rows])
      : 'No study matches.',
  );
  if (truncated) warn(`These are only the first ${formatCount(studies.length)}. Narrow the search.`);
}

export async function startPull(name: string, flags: PullFlags): Promise<void> {
  if (flags.report) reportFormatOf(flags.report);
  const requests = await requestsOf(flags);
  if (flags.dryRun) return printResult(requests, () => requests.map(describeQuery));
  const client = connect();
  const body = {
    pacs_id: (await pacsNamed(client, name)).id,
    project_id: (await resolveProject(client, flags.project)).id,
    requests,
  };
  const pull = await client.createPull({ body });
  await (flags.wait
    ? conclude(client, await follow(client, pull.id, true), flags)
    : printResult(pull, ({ id }) => id));
}

export async function listPulls(path?: string): Promise<void> {
  const client = connect();
  const project = path && (await resolveProject(client, path)).id;
  const pulls = await allOf((page) => client.listPulls({ query: { ...page, project } }));
  const rows = pulls.map(({ id, status, counts, warnings, pacs, created }) => [
    id,
    status,
    ...COUNTED.map((name) => formatCount(counts[name])),
    formatCount(warnings.length),
    pacs.label,
    created,
  ]);
  printResult(pulls, () => table([['id', 'status', ...COUNTED, 'warnings', 'pacs', 'started'], ...rows]));
}

export async function getPull(id: string, manner: Manner): Promise<void> {
  const client = connect();
  await conclude(
    client,
    await (manner.wait ? follow(client, id, false) : client.getPull({ params: { id } })),
    manner,
  );
}

export async function cancelPull(id: string): Promise<void> {
  const client = connect();
  await conclude(client, await client.cancelPull({ params: { id } }), {});
}

export async function resumePull(id: string, manner: Manner): Promise<void> {
  if (manner.report) reportFormatOf(manner.report);
  const client = connect();
  const pull = await client.resumePull({ params: { id } });
  await conclude(client, manner.wait ? await follow(client, id, true) : pull, manner);
}

function keysOf({ patientId, studyUid, from, to }: StudyFlags): PullQuery {
  return defined({ patient_id: patientId, study_uid: studyUid, from, to });
}

async function requestsOf({
  accession = [],
  accessions: file,
  subject,
  session,
  ...flags
}: PullFlags): Promise<PullQuery[]> {
  const list = file
    ? readAccessionList(file, await readTextFile('list of accession numbers', file, LIST_BYTES))
    : undefined;
  list?.notes.forEach(warn);
  const listed = [...accession.map((number) => ({ accession: number })), ...(list?.requests ?? [])];
  const common = { ...keysOf(flags), ...defined({ subject, session }) };
  if (listed.length === 0 && !(common.patient_id ?? common.study_uid ?? (common.from && common.to)))
    throw new UsageError(
      'Say what to pull: --accession, --accessions, --patient-id, --study-uid, or both --from and --to.',
    );
  return listed.length > 0 ? listed.map((query) => ({ ...common, ...query })) : [common];
}

/** With `isOwn`, Ctrl-C cancels it. */
async function follow(client: LarmorClient, id: string, isOwn: boolean): Promise<Pull> {
  const interrupt = new AbortController();
  const abort = (): void => interrupt.abort();
  if (isOwn) process.once('SIGINT', abort);
  let [shown, shownAt] = ['', Date.now()];
  function show({ status, counts, studies, files }: Pull): boolean {
    const line = `Pulling: ${counts.total - counts.pending}/${countOf(counts.total, 'request')}, ${formatCount(studies)} found, ${countOf(files.done, 'file')} stored`;
    if (status === 'running' && line !== shown && Date.now() - shownAt > 2000) {
      note(line);
      [shown, shownAt] = [line, Date.now()];
    }
    return status !== 'running';
  }
  return pollUntil(() => client.getPull({ params: { id } }), show, interrupt.signal)
    .catch((error: Error) =>
      interrupt.signal.aborted ? client.cancelPull({ params: { id } }) : Promise.reject(error),
    )
    .finally(() => process.off('SIGINT', abort));
}

async function conclude(client: LarmorClient, pull: Pull, { report, wait }: Manner): Promise<void> {
  const { id, status, counts, files, error } = pull;
  if (report) {
    const { body } = await client.downloadPullReport({
      params: { id },
      query: { format: reportFormatOf(report) },
    });
    await writeAtomically(report, body as AsyncIterable<Buffer>, { mode: 0o600 });
  }
  // Members who do not own the pull may see its counts, but not its requests.
  const requests: PullRequest[] =
    counts.failed + counts.held > 0 && !isJsonOutput()
      ? await allOf((query) => client.listPullRequests({ params: { id }, query })).catch(() => [])
      : [];
  const troubled = requests
    .filter((request) => request.status === 'failed' || request.status === 'held')
    .slice(0, REQUESTS_SHOWN);
  const rows = [
    ['', 'requests', 'files'],
    ...COUNTED.map((name) => [name, formatCount(counts[name]), formatCount(files[name])]),
  ];
  const isUnfinished = status !== 'running' && counts.failed + counts.skipped > 0;
  printResult(pull, () => [
    `Pull ${id} ${status === 'running' ? `is running, with ${countOf(counts.pending, 'request')} to go` : status}`,
    ...table(rows).map((line) => `  ${line}`),
    ...warningLines(pull.warnings),
    ...troubled.map(
      ({ query, reason, import_ids }) =>
        `${describeQuery(query ?? {})}: ${reason}${import_ids.length > 0 ? ` Import: ${import_ids.join(' ')}` : ''}`,
    ),
    ...(error ? [error] : []),
    ...(isUnfinished ? [`To try the rest again: larmor pacs resume ${id}`] : []),
    ...(report ? [`The report is in ${report}`] : []),
  ]);
  if (wait && (status !== 'completed' || counts.failed > 0)) process.exitCode = EXIT_FAILED;
}

function describeQuery(query: Record<string, string | undefined>): string {
  return (
    Object.entries(query)
      .map(([key, value]) => `${key}=${value}`)
      .join(' ') || '(purged)'
  );
}
