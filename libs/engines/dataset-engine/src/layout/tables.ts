// A version's tables: where their files are, and the JSON Schemas that describe them.
import { isObject, readJsonObject, type VersionFiles } from './dataset-folder';
import type { TableEntry } from './description';
import type { Version } from './versions';

/** It has no schema file, so readers leave it out until it is asked for. */
export const HIDDEN_TABLE = 'custom_info';

export interface Column {
  name: string;
  /** As DuckDB writes it. */
  type: string;
  description: string;
}

export interface Table extends TableEntry {
  columns: Column[];
}

const JSON_TYPES: [sql: RegExp, type: string, format?: string][] = [
  [/\]$/, 'array'],
  [/^(STRUCT|MAP)/, 'object'],
  [/^U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?$/, 'integer'],
  [/^(DOUBLE|FLOAT|DECIMAL)/, 'number'],
  [/^BOOLEAN$/, 'boolean'],
  [/^TIMESTAMP/, 'string', 'date-time'],
  [/^DATE$/, 'string', 'date'],
];

export function schemaPath(table: string): string {
  return `schemas/${table}.schema.json`;
}

export function partPath(table: string, part: number): string {
  return `tables/${table}/part-${part}.parquet`;
}

/** Each table's Parquet files. */
export function tableFiles({ paths }: Pick<VersionFiles, 'paths'>): Map<string, string[]> {
  const tables = new Map<string, string[]>();
  for (const path of paths) {
    const name = /^tables\/([^/]+)\/(?:.*\/)?[^./][^/]*\.parquet$/is.exec(path)?.[1];
    if (name) tables.set(name, [...(tables.get(name) ?? []), path]);
  }
  return tables;
}

export function schemaOf({ name, description, columns }: Table): object {
  const properties = columns.map((column) => {
    const [, type = 'string', format] = JSON_TYPES.find(([sql]) => sql.test(column.type)) ?? [];
    return [
      column.name,
      { type: [type, 'null'], format, description: column.description, sql_type: column.type },
    ];
  });
  return {
    schema: 'http://json-schema.org/draft-07/schema#',
    id: name,
    description,
    properties: Object.fromEntries(properties),
    required: [],
    type: 'object',
  };
}

/** Why the table's schema file is not valid, if it is not. */
export async function schemaFault(files: VersionFiles, table: string): Promise<string | undefined> {
  if (!files.paths.includes(schemaPath(table))) return 'is missing';
  const schema = await readJsonObject(files, schemaPath(table));
  if (!schema) return 'is not a JSON object';
  const valid = {
    schema: typeof (schema.schema ?? schema.$schema) === 'string',
    id: typeof schema.id === 'string',
    description: typeof schema.description === 'string',
    properties: isObject(schema.properties),
    required: Array.isArray(schema.required),
    type: schema.type === 'object',
  };
  const wrong = Object.entries(valid).flatMap(([key, isValid]) => (isValid ? [] : `"${key}"`));
  return wrong.length > 0 ? `has no valid ${wrong.join(', ')}` : undefined;
}

/** The tables that are not hidden, with the columns that their schemas name. */
export async function describeTables(version: Version): Promise<Table[]> {
  const tables: Table[] = [];
  for (const name of tableFiles(version).keys()) {
    if (!version.paths.includes(schemaPath(name))) continue;
    const { description, properties } = (await readJsonObject(version, schemaPath(name))) ?? {};
    const columns = Object.entries(isObject(properties) ? properties : {}).map(([column, property]) => {
      const { sql_type, type = '', description: about = '' } = Object(property) as Record<string, unknown>;
      return { name: column, type: String(sql_type ?? type), description: String(about) };
    });
    const rows = version.description.tables[name]?.rows;
    tables.push({ name, description: String(description ?? ''), rows, columns });
  }
  return tables;
}

export function entriesOf(tables: Table[]): Record<string, TableEntry> {
  const shown = tables.filter(({ name }) => name !== HIDDEN_TABLE);
  return Object.fromEntries(shown.map(({ columns, ...entry }) => [entry.name, entry]));
}
