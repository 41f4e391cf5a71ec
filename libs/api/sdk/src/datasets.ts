// Datasets, beyond the one method for each route: waiting for a task, rows as objects, and a transform as a function.
import type { DatasetContent, DatasetTask, RouteInput, Routes } from '@larmor/contracts';
import type { LarmorClient } from './client';
import { hasEnded, pollUntil } from './waiting';
import { rowsAsSql, sqlName, type Row } from './sql-values';

/** Gives further tables by name, each as rows or as a query. */
export type TransformFunction = (dataset: {
  version: DatasetContent;
  query(sql: string): Promise<Row[]>;
}) => Promise<Record<string, Row[] | string>> | Record<string, Row[] | string>;

type RenderBody = RouteInput<Routes['renderDataset']>['body'];
type QueryBody = RouteInput<Routes['queryDatasets']>['body'];

export interface RenderRequest extends Omit<RenderBody, 'transform'> {
  transform?: RenderBody['transform'] | TransformFunction;
}

export interface Following {
  signal?: AbortSignal;
  onProgress?(task: DatasetTask): void;
}

export class DatasetTaskError extends Error {
  override readonly name = 'DatasetTaskError';

  constructor(readonly task: DatasetTask) {
    super(task.error ?? `The ${task.type} ${task.status === 'cancelled' ? 'was cancelled' : 'failed'}.`);
  }
}

/** Resolves once the task is completed, and rejects if it fails or is cancelled. */
export async function awaitDatasetTask(
  client: LarmorClient,
  task: DatasetTask,
  { signal, onProgress }: Following = {},
): Promise<DatasetTask> {
  function isOver(now: DatasetTask): boolean {
    onProgress?.(now);
    return hasEnded(now);
  }
  const read = (): Promise<DatasetTask> => client.getDatasetTask({ params: { id: task.id }, signal });
  const ended = isOver(task) ? task : await pollUntil(read, isOver, signal);
  if (ended.status !== 'completed') throw new DatasetTaskError(ended);
  return ended;
}

/** Renders a project and waits. A function as the transform runs here, on the version that has just been rendered. */
export async function renderDataset(
  client: LarmorClient,
  projectId: string,
  { transform, ...options }: RenderRequest = {},
  following: Following = {},
): Promise<DatasetContent & Pick<DatasetTask, 'reused' | 'notes'>> {
  const body = typeof transform === 'function' ? options : { ...options, transform };
  const started = await client.renderDataset({ params: { id: projectId }, body });
  const { version, reused, notes } = await awaitDatasetTask(client, started, following);
  const params = { id: projectId, version: version ?? 'latest' };

  if (typeof transform === 'function') {
    const tables = await transform({
      version: await client.getDatasetVersion({ params }),
      query: (sql) => queryDataset(client, [{ project_id: projectId, version: params.version }], sql),
    });
    const statements = Object.entries(tables).map(
      ([name, table]) =>
        `CREATE TABLE ${sqlName(name)} AS ${typeof table === 'string' ? table : rowsAsSql(name, table)}\n;\n`,
    );
    const made = { name: 'function.sql', sql: statements.join('') };
    if (made.sql)
      await awaitDatasetTask(client, await client.transformDataset({ params, body: made }), following);
  }
  return { ...(await client.getDatasetVersion({ params })), reused, notes };
}

/** `datasets` is a project's id, for its latest version, or several datasets with their aliases. */
export async function queryDataset(
  client: LarmorClient,
  datasets: string | QueryBody['datasets'],
  sql: string,
  signal?: AbortSignal,
): Promise<Row[]> {
  const body = { sql, datasets: typeof datasets === 'string' ? [{ project_id: datasets }] : datasets };
  return (await client.queryDatasets({ body, signal })).json() as Promise<Row[]>;
}
