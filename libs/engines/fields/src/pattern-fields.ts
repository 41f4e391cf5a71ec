// The catalogue's fields as filters, mappings and templates name them: `session.age`, `file.info.*`.
import { fieldsOf, type ContainerKind, type Field } from './catalogue';

/** `any` is a value of free JSON, whose type is known only for each file. */
export type FieldType = 'text' | 'number' | 'size' | 'time' | 'list' | 'any';

/** A name that ends in `.*` stands for any key below it. */
export type FieldTypes = Record<string, FieldType>;

const BELOW_PROJECT = ['subject', 'session', 'acquisition'] as const;

/** What an export's or a gear rule's filters, and an export's paths, can read of a stored file and its parents. */
export function readableFields(): FieldTypes {
  return merged([
    { 'project._id': 'text', 'project.label': 'text', 'project.info.*': 'any' },
    ...BELOW_PROJECT.map((level): FieldTypes => ({
      [`${level}._id`]: 'text',
      ...typesOf(level, isReadable),
    })),
    { 'analysis.label': 'text' },
    // By itself it gives the values under every key.
    ...fieldsOf('file').map(({ name, type }): FieldTypes =>
      type === 'lists' ? { [`file.${name}`]: 'list' } : {},
    ),
    typesOf('file', isReadable),
  ]);
}

/** What an import's mappings, defaults and overrides can set. */
export function settableFields(): FieldTypes {
  const kinds = ['project', ...BELOW_PROJECT, 'file'] as const;
  return merged(kinds.map((kind) => typesOf(kind, ({ use }) => use === 'edited')));
}

/** Those of `readableFields` that people most often filter by, from the acquisition up and then the file. */
export function suggestedFields(): string[] {
  const suggested = (kind: ContainerKind | 'file'): string[] =>
    fieldsOf(kind).flatMap(({ name, isSuggested }) => (isSuggested ? `${kind}.${name}` : []));
  return [
    ...[...BELOW_PROJECT]
      .reverse()
      .flatMap((level) => [`${level}.label`, `${level}.tags`, ...suggested(level)]),
    ...suggested('file'),
    'file.tags',
  ];
}

function isReadable({ use }: Field): boolean {
  return use !== 'shown';
}

function typesOf(kind: ContainerKind | 'file', isWanted: (field: Field) => boolean): FieldTypes {
  const types: FieldTypes = kind === 'file' ? {} : { [`${kind}.label`]: 'text' };
  for (const { name, type } of fieldsOf(kind).filter(isWanted)) {
    if (type === 'lists') types[`${kind}.${name}.*`] = 'list';
    else types[`${kind}.${name}`] = type === 'integer' ? 'number' : type;
  }
  return { ...types, [`${kind}.tags`]: 'list', [`${kind}.info.*`]: 'any' };
}

function merged(parts: FieldTypes[]): FieldTypes {
  return Object.fromEntries(parts.flatMap((part) => Object.entries(part)));
}
