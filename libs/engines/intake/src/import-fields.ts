// What import rules can read of a source file, and what they can set.
import { findTag, headerToJson, keywordOf, keywords, type DataSet } from '@larmor/dicom';
import { settableFields } from '@larmor/fields';
import { fieldSet, typed, valueAt, type FieldSet, type Values } from '@larmor/patterns';

export interface SourceFile {
  /** Relative to the source's root, with `/` between levels. */
  path: string;
  size: number;
  modified: Date;
  created?: Date;
}

const HEADER = 'file.info.header.dicom.';

const OWN_FIELDS = fieldSet({
  ...typed('text', 'path name dir file.name'),
  ...typed('time', 'ctime mtime'),
  ext: 'list',
  depth: 'number',
  size: 'size',
});

/** A DICOM element is named by its keyword, alone or after `file.info.header.dicom.`. */
export const SOURCE_FIELDS: FieldSet = {
  names: () => [...OWN_FIELDS.names(), ...keywords().flatMap((keyword) => [keyword, HEADER + keyword])],
  find(name) {
    const [first = '', ...below] = (
      name.toLowerCase().startsWith(HEADER) ? name.slice(HEADER.length) : name
    ).split('.');
    const own = OWN_FIELDS.find(name);
    const tag = own ? undefined : findTag(first);
    return tag === undefined ? own : { name: HEADER + [keywordOf(tag), ...below].join('.'), type: 'any' };
  },
};

export const TARGET_FIELDS = fieldSet({
  // The project is the one that the import names, so a pattern may have these and `project.label`, but they change nothing.
  ...typed('text', 'group.label group._id'),
  ...settableFields(),
});

/** For names, which are made once the labels are known. */
export const NAME_FIELDS: FieldSet = {
  names: () => [...SOURCE_FIELDS.names(), ...TARGET_FIELDS.names()],
  find: (name) => SOURCE_FIELDS.find(name) ?? TARGET_FIELDS.find(name),
};

export function isHeaderField(name: string): boolean {
  return name.startsWith(HEADER);
}

/** Text that no profile has been through. */
export function isPathField(name: string): boolean {
  return ['path', 'dir', 'name', 'ext'].includes(name);
}

/** `fileName` is what the file would be called with no rule about it. */
export function sourceValues(file: SourceFile, header?: DataSet, fileName?: string): Values {
  let own: Record<string, unknown> | undefined;
  let json: object | undefined;
  return (field) =>
    isHeaderField(field)
      ? header && valueAt((json ??= headerToJson(header)), field.slice(HEADER.length))
      : (own ??= fileValues(file, fileName))[field];
}

function fileValues(file: SourceFile, fileName?: string): Record<string, unknown> {
  const levels = file.path.split('/');
  const name = levels.at(-1) ?? '';
  const suffixes = name.replace(/^\./, '').split('.').slice(1);
  return {
    path: file.path,
    name,
    'file.name': fileName ?? name,
    dir: levels.slice(0, -1).join('/'),
    ext: suffixes.map((_, index) => suffixes.slice(index).join('.')),
    depth: levels.length,
    size: file.size,
    mtime: file.modified,
    ctime: file.created ?? file.modified,
  };
}

/** In text, a file has one extension, though a filter can match any of its endings. */
export function textValues(values: Values): Values {
  return (field) => (field === 'ext' ? (values(field) as string[]).at(-1) : values(field));
}
