import { publish } from '@larmor/bus';
import type { SiteSecret } from '@larmor/config';
import type { NewQuery, RenderOptions } from '@larmor/contracts';
import type { Transform } from '@larmor/dataset-engine';
import type { Prisma, Queries } from '@larmor/db';
import { createHash } from 'node:crypto';

export type TaskRow = Prisma.DatasetTaskModel;

/** A version is named by its row's id. */
export type TaskInput =
  | { kind: 'render'; placeId: string; options: RenderOptions }
  | {
      kind: 'merge';
      versionId: string;
      sourceVersionId: string;
      sourceProjectId: string;
      tables: string[];
      move: boolean;
    }
  | { kind: 'transform'; versionId: string; transform: Transform }
  | { kind: 'archive'; versionId: string }
  | { kind: 'delete' };

export interface QueryInput extends Omit<NewQuery, 'datasets'> {
  datasets: { versionId: string; alias?: string }[];
}

export const UNFINISHED = { status: { in: ['pending', 'running'] } } satisfies Prisma.DatasetTaskWhereInput;

export async function requestTask(
  tx: Queries,
  secret: SiteSecret,
  input: TaskInput,
  about: Pick<Prisma.DatasetTaskCreateInput, 'projectId' | 'ownerId' | 'snapshotId' | 'notes'>,
): Promise<TaskRow> {
  const data = { ...about, kind: input.kind, input: secret.encrypt(JSON.stringify(input)) };
  const task = await tx.datasetTask.create({ data });
  await publish(tx, 'dataset.requested', { task_id: task.id });
  return task;
}

/** Equal for options that give the same files. */
export function hashOptions({ columns, transform, ...options }: RenderOptions): string {
  const kept = Object.entries(columns).flatMap(([table, names]) =>
    ['', ...names].map((name) => `${table}=${name}`.toLowerCase()),
  );
  const { parse_tabular_data, parse_custom_info, label, description } = options;
  const parts = [
    parse_tabular_data,
    parse_custom_info,
    label,
    description,
    [...new Set(kept)].sort(),
    transform?.name,
    transform?.sql,
  ];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** Keeps a purge of these projects waiting until `tx` ends, or waits for one that is under way. */
export async function holdOffPurges(tx: Queries, projectIds: string[]): Promise<void> {
  await tx.$executeRaw`SELECT FROM container WHERE id = ANY (${projectIds}::uuid[]) ORDER BY id FOR SHARE`;
}
