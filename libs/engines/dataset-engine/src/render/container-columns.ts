// The columns of the five tables that every dataset has, and the control columns that narrow them.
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

export function classificationColumn(aspect: string): Column {
  return column(`classification.${aspect}`, `Its classification under ${aspect}`, 'VARCHAR[]');
}

export const CONTAINER_TABLES: { name: string; kind: NodeKind; columns: Column[] }[] = [
  {
    name: 'subjects',
    kind: 'subject',
    columns: [
      ...START,
      column('firstname', 'Given name'),
      column('lastname', 'Family name'),
      column('sex', 'Sex'),
      column('race', 'Race'),
      column('ethnicity', 'Ethnicity'),
      column('mlset', 'The machine learning set that it is in'),
      ...END,
    ],
  },
  {
    name: 'sessions',
    kind: 'session',
    columns: [
      ...START,
      column('uid', 'StudyInstanceUID'),
      column('age', "The subject's age, in seconds", 'BIGINT'),
      column('weight', "The subject's weight, in kilograms", 'DOUBLE'),
      column('operator', 'Who ran the scanner'),
      column('timestamp', 'When the session took place', TIME),
      ...END,
    ],
  },
  {
    name: 'acquisitions',
    kind: 'acquisition',
    columns: [
      ...START,
      column('uid', 'SeriesInstanceUID'),
      column('timestamp', 'When it was acquired', TIME),
      ...END,
    ],
  },
  {
    name: 'analyses',
    kind: 'analysis',
    columns: [
      ...START,
      ...PARENT_REF,
      column('description', 'What it is'),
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
      column('name', 'Its name'),
      column('version', 'Goes up by one each time its content is replaced', 'BIGINT'),
      column('size', 'In bytes', 'BIGINT'),
      column('type', 'Such as dicom or nifti'),
      column('mimetype', 'Its media type'),
      column('modality', 'Such as MR or CT'),
      column('hash', 'SHA-256, in hex'),
      column('zip_member_count', 'How many files it holds, if it is the zip of a series', 'BIGINT'),
      column('origin.type', 'What made it: import or job'),
      column('origin.id', 'The id of that import or job'),
      column('deid_profile_id', 'The version of the de-identification profile that made it'),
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
