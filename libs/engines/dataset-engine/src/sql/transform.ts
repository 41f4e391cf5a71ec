import { foldName, safeName } from '@larmor/text';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DatasetError } from '../errors';
import { HIDDEN_TABLE, partPath, type Table } from '../layout/tables';
import { writeSchema } from '../render/write-json';
import type { Attached } from './attach';
import { identifier } from './duckdb';
import { Session, type SqlLimits } from './session';
import { parseTransform, type Transform } from './transform-script';

export interface TransformJob {
  transform: Transform;
  tables: Attached['tables'];
  /** The version's folder that the new tables, their schemas and the transform itself are written into. */
  output: string;
  limits: SqlLimits;
}

/** Each query sees the dataset's tables, and those that the queries before it made. */
export async function runTransform({ transform, tables, output, limits }: TransformJob): Promise<Table[]> {
  const steps = parseTransform(transform).map((step) => ({
    ...step,
    file: join(output, partPath(step.table, 0)),
  }));
  const taken = [HIDDEN_TABLE, ...tables.map(({ name }) => foldName(name))];
  for (const { table, where } of steps)
    if (taken.includes(foldName(table)))
      throw new DatasetError(
        `${where}: The dataset already has a table ${table}. Give this one another name.`,
      );

  const made: Table[] = [];
  let where = transform.name;
  await Session.run(
    [{ tables }],
    steps.map(({ file }) => file),
    limits,
    async (session) => {
      for (const { table: name, query, file, ...step } of steps) {
        where = step.where;
        await mkdir(dirname(file), { recursive: true });
        const rows = await session.writeParquet(query, file);
        await session.addView({ name, files: [file], partitioned: false });
        const shape = await session.connection.run(`FROM ${identifier(name)} LIMIT 0`);
        const columns = shape.columnNames().map((column, index) => ({
          name: column,
          type: String(shape.columnType(index)),
          description: `From the query at ${where}`,
        }));
        made.push({
          name,
          description: `Made by the transform ${transform.name}`,
          rows,
          transform: transform.name,
          columns,
        });
      }
    },
  ).catch((error: unknown) => {
    throw error instanceof DatasetError ? new DatasetError(`${where}: ${error.message}`) : error;
  });

  for (const table of made) await writeSchema(output, table);
  await mkdir(join(output, 'provenance'), { recursive: true });
  await writeFile(join(output, transformPath(transform)), transform.sql);
  return made;
}

export function transformPath({ name }: Transform): string {
  return `provenance/${safeName(`${name.replace(/\.sql$/i, '')}.sql`)}`;
}
