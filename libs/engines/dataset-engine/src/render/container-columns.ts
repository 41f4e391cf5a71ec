// The columns of the five tables that every dataset has, and the control columns that narrow them.
import { fieldsOf, FILE_FIELDS, type ValueType } from '@larmor/fields';
import { didYouMean } from '@larmor/text';
import { DatasetError } from '../errors';
import type { Column } from '../layout/tables';
import { PARENT_COLUMNS, type NodeKind } from './lineage';

/** The columns to keep, by table. */
export type ControlColumns = Record<string, string[]>;

const TIME = 'TIMESTAMP WITH TIME ZONE';
const column = (name: string, description: string, type = 'VARCHAR'): Column => ({ name, type, description });

const ID = column('id', 'Its id');
const START = [ID, ...PARENT_COLUMNS.slice(0, 5), column('label', 'Its label')];
const END = [
  column('tags', 'Its tags', 'VARCHAR[]'),
  column('revision', 'Goes up by one with each change', 'BIGINT'),
  column('created', 'When it was made', TIME),
  column('modified', 'When it last changed', TIME),
];
const PARENT_REF = [
  column('parent_ref.type', 'The level of the container that holds it'),
  column('parent_ref.id', 'The id of the container that holds it'),
];

const SQL_TYPES: Record<ValueType, string> = {
  text: 'VARCHAR',
  integer: 'BIGINT',
  number: 'DOUBLE',
  size: 'BIGINT',
  time: TIME,
  lists: 'VARCHAR[]',
};

/** Lists under keys are left out, since each key has a column of its own. */
function fieldColumns(kind: NodeKind): Column[] {
  return fieldsOf(kind).flatMap(({ name, meaning, type }) =>
    type === 'lists' ? [] : column(name, meaning, SQL_TYPES[type]),
  );
}

export function classificationColumn(aspect: string): Column {
  const { meaning, type } = FILE_FIELDS.classification;
  return column(`classification.${aspect}`, `${meaning} under ${aspect}`, SQL_TYPES[type]);
}

export const CONTAINER_TABLES: { name: string; kind: NodeKind; columns: Column[] }[] = [
  ...(['subject', 'session', 'acquisition'] as const).map((kind) => ({
    name: `${kind}s`,
    kind,
    columns: [...START, ...fieldColumns(kind), ...END],
  })),
  {
    name: 'analyses',
    kind: 'analysis',
    columns: [
      ...START,
      ...PARENT_REF,
      ...fieldColumns('analysis'),
      column('job_id', 'The job that made it'),
      ...['id', 'name', 'version', 'category'].map((key) =>
        column(`gear_info.${key}`, `The ${key} of the gear that made it`),
      ),
      ...END,
    ],
  },
  {
    name: 'files',
    kind: 'file',
    columns: [
      ID,
      column('file_id', 'The same as id'),
      ...PARENT_COLUMNS.slice(0, 6),
      ...PARENT_REF,
      ...fieldColumns('file'),
      ...END,
      ...['Intent', 'Measurement', 'Features', 'Custom'].map(classificationColumn),
    ],
  },
];

export function isKept(control: ControlColumns, table: string, name: string): boolean {
  const lists = Object.entries(control).filter(([key]) => key.toLowerCase() === table);
  if (lists.length === 0 || /^(id$|file_id$|parents\.|parent_ref\.)/.test(name)) return true;
  return lists.some(([, names]) => names.some((wanted) => selects(wanted, name)));
}

export function requireKnownColumns(control: ControlColumns): void {
  const tables = CONTAINER_TABLES.map(({ name }) => name);
  for (const [table, wanted] of Object.entries(control)) {
    const names = CONTAINER_TABLES.find(({ name }) => name === table.toLowerCase())?.columns.map(
      ({ name }) => name,
    );
    if (!names)
      throw new DatasetError(
        `--columns: "${table}" is not one of ${tables.join(', ')}.${didYouMean(table, tables)}`,
      );
    // A project may classify its files by aspects of its own.
    const isAspect = (each: string): boolean =>
      table.toLowerCase() === 'files' && /^classification\./i.test(each);
    const unknown = wanted.find((each) => !isAspect(each) && !names.some((name) => selects(each, name)));
    if (unknown !== undefined)
      throw new DatasetError(
        `--columns: ${table} has no column "${unknown}".${didYouMean(unknown, names) || ` It has: ${names.join(', ')}.`}`,
      );
  }
}

/** `origin` and `origin.*` both select `origin.type` and `origin.id`. */
function selects(wanted: string, name: string): boolean {
  return `${name.toLowerCase()}.`.startsWith(`${wanted.toLowerCase().replace(/\.\*$/, '')}.`);
}
