// Judges a statement by DuckDB's own parse of it, before anything in it is bound or run.
import type { DuckDBConnection } from '@duckdb/node-api';
import { DatasetError } from '../errors';

export const ONLY_TABLES = 'SQL can read only the tables of its datasets: no other file, and no address.';

/** Others change settings from inside a SELECT, as enable_profiling does, or run SQL that is given as text. */
const TABLE_FUNCTIONS =
  /^(range|generate_series|unnest|repeat|repeat_row|json_each|json_tree|histogram|histogram_values|pg_timezone_names|pragma_table_info|duckdb_(columns|tables|views|schemas|functions|keywords|types))$/;
const BINDS_TEXT = 'json_serialize_plan';

interface ParsedNode {
  type?: unknown;
  function?: ParsedNode;
  function_name?: unknown;
}

export async function requireOneQuery(connection: DuckDBConnection, sql: string): Promise<void> {
  const statements = await connection.extractStatements(sql).catch((error: Error) => {
    throw /Parser Error/.test(error.message) ? error : new DatasetError('The SQL holds no statement.');
  });
  if (statements.count !== 1)
    throw new DatasetError(
      /\bpivot\b/i.test(sql)
        ? "Give one statement. A PIVOT must list its values, as in: ON modality IN ('MR', 'CT')."
        : `Give one statement, not ${statements.count}.`,
    );

  // Only a SELECT can be serialised.
  const parsed = await connection.runAndReadAll(
    'SELECT json_serialize_sql($1::VARCHAR, skip_null := true, skip_empty := true)',
    [sql],
  );
  const { error } = JSON.parse(String(parsed.getRows()[0]?.[0]), (_, node: unknown) => {
    requireHarmless(Object(node) as ParsedNode);
    return node;
  }) as { error?: boolean };
  if (error !== false)
    throw new DatasetError(
      'Only a query that reads can be run, such as SELECT, DESCRIBE, SUMMARIZE or SHOW TABLES.',
    );
  // So that a mistake is shown in the user's own text.
  (await statements.prepare(0)).destroySync();
}

function requireHarmless(node: ParsedNode): void {
  const isTableFunction = node.type === 'TABLE_FUNCTION';
  const name = String((isTableFunction ? node.function : node)?.function_name).toLowerCase();
  if (isTableFunction ? !TABLE_FUNCTIONS.test(name) : name === BINDS_TEXT)
    throw new DatasetError(`${name}() cannot be used here. ${ONLY_TABLES}`);
}
