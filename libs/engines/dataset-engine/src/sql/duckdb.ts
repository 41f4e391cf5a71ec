import type { DuckDBConnection } from '@duckdb/node-api';

export interface DuckSettings {
  memoryMb?: number;
  threads?: number;
  /** Where what does not fit in memory may go. Without it, such a query fails. */
  spillFolder?: string;
}

/** Runs `work` on an empty database in memory, which has only the built-in extensions and never fetches one. */
export async function withDuckDb<T>(
  { memoryMb, threads, spillFolder = '' }: DuckSettings,
  work: (connection: DuckDBConnection) => Promise<T>,
): Promise<T> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
    allow_persistent_secrets: 'false',
    temp_directory: spillFolder,
    ...(memoryMb && { memory_limit: `${memoryMb}MiB` }),
    ...(threads && { threads: String(threads) }),
  });
  const connection = await instance.connect();
  try {
    await connection.run("SET TimeZone = 'UTC'");
    return await work(connection);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function listOf(texts: string[]): string {
  return `[${texts.map(literal).join(', ')}]`;
}
