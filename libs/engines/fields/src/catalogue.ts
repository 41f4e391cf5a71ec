// A container's fields are stored as JSON, so a new one needs only a row here. A file's needs a column as well.

export type ContainerKind = 'group' | 'project' | 'subject' | 'session' | 'acquisition' | 'analysis';

/** A `size` counts bytes. `lists` are lists of text, each under a key. */
export type ValueType = 'text' | 'integer' | 'number' | 'size' | 'time' | 'lists';

interface Described {
  type: ValueType;
  /** Whether the console offers it as a filter is typed. */
  isSuggested?: boolean;
}

export interface ContainerField extends Described {
  type: 'text' | 'integer' | 'number' | 'time';
  /** For a form. */
  title: string;
  unit?: string;
  /** The kinds of container that have it, and what it means for each. */
  on: Partial<Record<ContainerKind, string>>;
}

export interface FileField extends Described {
  /** For the form, if it is edited. */
  title?: string;
  meaning: string;
  /** Each allows what those after it do. Filters and templates cannot name one that is only `shown`. */
  use: 'edited' | 'filtered' | 'shown';
}

/** Beside the label, tags and info that every container has. Each may be null. The order is that of columns and forms. */
export const CONTAINER_FIELDS = {
  description: {
    type: 'text',
    title: 'Description',
    on: { group: 'What it is', project: 'What it is', analysis: 'What it is' },
  },
  firstname: { type: 'text', title: 'First name', on: { subject: 'Given name' } },
  lastname: { type: 'text', title: 'Last name', on: { subject: 'Family name' } },
  sex: { type: 'text', title: 'Sex', on: { subject: 'Sex' }, isSuggested: true },
  race: { type: 'text', title: 'Race', on: { subject: 'Race' } },
  ethnicity: { type: 'text', title: 'Ethnicity', on: { subject: 'Ethnicity' } },
  mlset: {
    type: 'text',
    title: 'ML set',
    on: { subject: 'The machine learning set that it is in' },
    isSuggested: true,
  },
  uid: { type: 'text', title: 'UID', on: { session: 'StudyInstanceUID', acquisition: 'SeriesInstanceUID' } },
  age: {
    type: 'integer',
    title: 'Age (years)',
    unit: 'Seconds',
    on: { session: "The subject's age, in seconds" },
    isSuggested: true,
  },
  weight: {
    type: 'number',
    title: 'Weight (kg)',
    unit: 'Kilograms',
    on: { session: "The subject's weight, in kilograms" },
  },
  operator: { type: 'text', title: 'Operator', on: { session: 'Who ran the scanner' } },
  timestamp: {
    type: 'time',
    title: 'Scanned (UTC)',
    on: { session: 'When the session took place', acquisition: 'When it was acquired' },
    isSuggested: true,
  },
} as const satisfies Record<string, ContainerField>;
export type ContainerFieldName = keyof typeof CONTAINER_FIELDS;

/** Beside a file's tags and info. A dot leads into an object. */
export const FILE_FIELDS = {
  name: { type: 'text', title: 'Name', meaning: 'Its name', use: 'edited', isSuggested: true },
  version: { type: 'integer', meaning: 'Goes up by one each time its content is replaced', use: 'shown' },
  size: { type: 'size', meaning: 'In bytes', use: 'filtered', isSuggested: true },
  type: { type: 'text', title: 'Type', meaning: 'Such as dicom or nifti', use: 'edited', isSuggested: true },
  mimetype: { type: 'text', meaning: 'Its media type', use: 'shown' },
  modality: {
    type: 'text',
    title: 'Modality',
    meaning: 'Such as MR or CT',
    use: 'edited',
    isSuggested: true,
  },
  hash: { type: 'text', meaning: 'SHA-256, in hex', use: 'shown' },
  zip_member_count: {
    type: 'integer',
    meaning: 'How many files it holds, if it is the zip of a series',
    use: 'shown',
  },
  'origin.type': { type: 'text', meaning: 'What made it: import or job', use: 'shown' },
  'origin.id': { type: 'text', meaning: 'The id of that import or job', use: 'shown' },
  deid_profile_id: {
    type: 'text',
    meaning: 'The version of the de-identification profile that made it',
    use: 'shown',
  },
  classification: {
    type: 'lists',
    title: 'Classification (JSON)',
    meaning: 'Its classification',
    use: 'edited',
    isSuggested: true,
  },
} as const satisfies Record<string, FileField>;
export type FileFieldName = keyof typeof FILE_FIELDS;

export type EditedFileFieldName = {
  [Name in FileFieldName]: (typeof FILE_FIELDS)[Name]['use'] extends 'edited' ? Name : never;
}[FileFieldName];

export const EDITED_FILE_FIELDS = namesIn(FILE_FIELDS).filter(
  (name): name is EditedFileFieldName => FILE_FIELDS[name].use === 'edited',
);

/** The fields that each kind of container has. */
export const LEVEL_FIELDS: Record<ContainerKind, readonly ContainerFieldName[]> = {
  group: namesOn('group'),
  project: namesOn('project'),
  subject: namesOn('subject'),
  session: namesOn('session'),
  acquisition: namesOn('acquisition'),
  analysis: namesOn('analysis'),
};

export type Field = Described & Pick<FileField, 'meaning' | 'use'> & { name: string };

/** A container's or a file's fields, in one shape. */
export function fieldsOf(kind: ContainerKind | 'file'): Field[] {
  if (kind === 'file') return namesIn(FILE_FIELDS).map((name) => ({ name, ...FILE_FIELDS[name] }));
  return LEVEL_FIELDS[kind].map((name) => {
    const { on, ...field }: ContainerField = CONTAINER_FIELDS[name];
    return { name, ...field, meaning: on[kind]!, use: 'edited' };
  });
}

function namesOn(kind: ContainerKind): ContainerFieldName[] {
  return namesIn(CONTAINER_FIELDS).filter((name) => kind in CONTAINER_FIELDS[name].on);
}

function namesIn<Fields extends object>(fields: Fields): (keyof Fields)[] {
  return Object.keys(fields) as (keyof Fields)[];
}
