// What a purge does to imports.
import { publish } from '@larmor/bus';
import type { ImportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { findContainers, findFileSummaries, type ContainerRow } from '@larmor/hierarchy';
import { findRuns, getRun, runIdsIn } from '@larmor/runs';
import { holdingImports } from './held';
import { toReported, withVerdict, type ReportedItem } from './items';
import { reviseQueue } from './queue';
import { itemsOfReportRow, reportRows, reviseReports } from './report';

export const PURGED_PATH = '(purged)';
const PURGED = { status: 'skipped', code: 'purged', reason: 'Its subject was purged.' } as const;
const NO_TRACE = { path: PURGED_PATH, destination: undefined };

/** The ids of the requests to a PACS whose imports brought anything of these subjects. */
export async function pullRequestsThatBrought(db: Queries, subjects: ContainerRow[]): Promise<number[]> {
  const [keys, subjectIds] = [sourceKeysOf(subjects), new Set(subjects.map(({ id }) => id))];
  const runIds = await runIdsIn(
    db,
    'import',
    subjects.flatMap(({ projectId }) => projectId ?? []),
  );
  const pulled = (await findRuns(db, runIds)).filter(({ pullRequestId }) => pullRequestId !== null);
  const pulledIds = pulled.map(({ id }) => id);
  const [theirs, runsOfFile] = [new Set<string>(), new Map<string, Set<string>>()];
  function note(runId: string, { subject, fileId }: ReportedItem): void {
    if (subject && keys.has(subject)) theirs.add(runId);
    else if (fileId) runsOfFile.set(fileId, (runsOfFile.get(fileId) ?? new Set()).add(runId));
  }
  // In the order that items move in, so that none slips between two reads.
  for (const table of ['import_unit', 'staged_file'] as const) {
    const queued = await db.selectFrom(table).select('runId').distinct().execute();
    for (const run of pulled.filter(({ id }) => queued.some(({ runId }) => runId === id)))
      for (const { items } of await db
        .selectFrom(table)
        .select('items')
        .where('runId', '=', run.id)
        .execute())
        for (const item of items) note(run.id, toReported(item, run));
  }
  for await (const row of reportRows(db, pulledIds))
    for (const item of itemsOfReportRow(row)) note(row.runId, item);

  const files = await findFileSummaries(db, [...runsOfFile.keys()]);
  const parents = await findContainers(
    db,
    files.map(({ parentId }) => parentId),
  );
  const theirParents = new Set(
    parents.flatMap(({ id, subjectId }) => (subjectId && subjectIds.has(subjectId) ? id : [])),
  );
  for (const { id, parentId } of files)
    if (theirParents.has(parentId)) for (const runId of runsOfFile.get(id) ?? []) theirs.add(runId);
  return [
    ...new Set(pulled.flatMap(({ id, pullRequestId }) => (theirs.has(id) ? (pullRequestId ?? []) : []))),
  ];
}

/** The ids of these projects' imports that hold a file for review, whether or not they have finished. */
export async function importsWithHeldItems(db: Queries, projectIds: string[]): Promise<string[]> {
  return (await holdingImports(db)).flatMap(({ id, projectId }) =>
    projectIds.includes(projectId) ? id : [],
  );
}

/** Skips what the import still has pending or held of these subjects. Call with the run locked. */
export async function withdrawFromImport(
  tx: Queries,
  runId: string,
  subjects: ContainerRow[],
): Promise<void> {
  const run = await getRun(tx, runId);
  const here = subjects.filter(({ projectId }) => projectId === run.projectId);
  const [keys, labels] = [sourceKeysOf(here), new Set<string | undefined>(here.map(({ label }) => label))];
  const { container_id: containerId } = run.options as ImportOptions;
  const [container] = containerId ? await findContainers(tx, [containerId]) : [];
  const isUploadToThem = here.some(({ id }) => id === container?.subjectId);
  await reviseQueue(tx, run, (item, row) =>
    isUploadToThem ||
    (item.source && keys.has(item.source.subject)) ||
    ('placement' in row &&
      (labels.has(row.placement.subject?.label) || keys.has(row.placement.patient?.key ?? '')))
      ? { ...withVerdict(item, PURGED), ...NO_TRACE, details: undefined, member: undefined }
      : item,
  );
  await publish(tx, 'import.advanced', { run_id: runId });
}

/** Takes the paths of these subjects' source files, stored or not, out of the projects' import reports. */
export async function scrubSubjectsFromImports(
  tx: Queries,
  projectIds: string[],
  subjects: ContainerRow[],
): Promise<void> {
  const keys = sourceKeysOf(subjects);
  if (keys.size > 0) await scrubReports(tx, projectIds, ({ subject }) => keys.has(subject ?? ''));
}

/** The same for whatever went into these files, or is held because of them. They have just been erased. */
export async function scrubFilesFromImports(
  tx: Queries,
  projectIds: string[],
  fileIds: string[],
): Promise<void> {
  const erased = new Set<string | undefined>(fileIds);
  if (erased.size === 0) return;
  for (const runId of await importsWithHeldItems(tx, projectIds))
    await reviseQueue(tx, await getRun(tx, runId), (item) =>
      erased.has(item.fileId) ? { ...item, ...NO_TRACE, details: undefined } : item,
    );
  await scrubReports(tx, projectIds, ({ fileId }) => erased.has(fileId));
}

async function scrubReports(
  tx: Queries,
  projectIds: string[],
  isPurged: (item: ReportedItem) => boolean,
): Promise<void> {
  await reviseReports(tx, await runIdsIn(tx, 'import', projectIds), (item) =>
    isPurged(item) ? { ...item, ...NO_TRACE, ref: undefined, uids: undefined } : item,
  );
}

function sourceKeysOf(subjects: ContainerRow[]): Set<string> {
  return new Set(subjects.flatMap(({ sourceKey }) => sourceKey ?? []));
}
