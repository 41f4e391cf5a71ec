import type { Queries } from './database';
import { Prisma } from './generated/prisma/client';

type Table =
  | 'export_item'
  | 'export_preparation'
  | 'file'
  | 'import_item'
  | 'instance'
  | 'job'
  | 'job_input'
  | 'outbox'
  | 'public_event'
  | 'pull_request'
  | 'revision'
  | 'staged_file';

/**
 * Inserts any number of rows with one statement and one parameter. Prisma's `createMany` compiles and caches a plan
 * for each number of rows, which is slow and holds on to memory. A column that any row has is null in the others.
 */
export async function insertRows(db: Queries, table: Table, rows: object[]): Promise<void> {
  if (rows.length > 0) await db.$executeRaw(insertion(table, rows));
}

export async function insertRowsReturning<Row>(db: Queries, table: Table, rows: object[]): Promise<Row[]> {
  return rows.length > 0 ? db.$queryRaw<Row[]>`${insertion(table, rows)} RETURNING *` : [];
}

function insertion(table: Table, rows: object[]): Prisma.Sql {
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const columns = Prisma.raw([...names].map((name) => `"${name.replaceAll('"', '""')}"`).join(', '));
  return Prisma.sql`
    INSERT INTO ${Prisma.raw(table)} (${columns})
    SELECT ${columns} FROM jsonb_populate_recordset(NULL::${Prisma.raw(table)}, ${JSON.stringify(rows)}::jsonb)`;
}
