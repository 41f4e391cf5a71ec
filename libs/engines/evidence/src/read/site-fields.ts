// Reads what a site knows of a container or a file.
import { Fields, type Field } from './field';
import { roleOfKey } from './roles';
import { addTree } from './sidecars';

/** As the API gives it. Whatever else it has is a field of its level. */
export interface Container {
  type: string;
  label: string;
  tags: string[];
  info: object;
}

export interface FileEntry {
  version: number;
  modality: string | null;
  classification: object;
  tags: string[];
  info: object;
  deid_profile_id: string | null;
  origin?: { vouched_by?: string };
}

const BOOKKEEPING = new Set('id type label parent_id revision created modified gear_info job_id'.split(' '));
const YEAR_SECONDS = 365.25 * 86_400;

export function containerFields(container: Container): Field[] {
  const { type, label, tags, info, ...rest } = container;
  const fields = new Fields();
  fields.add({ name: `${type}.label`, role: 'description' }, [label]);
  for (const [key, value] of Object.entries<unknown>(rest)) {
    if (BOOKKEEPING.has(key) || value === null) continue;
    const text = key === 'age' ? String(Math.floor(Number(value) / YEAR_SECONDS)) : String(value);
    fields.add({ name: `${type}.${key}`, role: key === 'weight' ? 'other' : roleOfKey(key) }, [text]);
  }
  addTree(fields, { tags, info }, type);
  return fields.all();
}

/** `inHeaders` are values of the file's own headers, which its `info` repeats and which have been judged there. */
export function entryFields(entry: FileEntry, inHeaders: (value: string) => boolean): Field[] {
  const { tags, info, modality, classification } = entry;
  const fields = new Fields();
  addTree(fields, { tags, info, modality, classification }, 'file');
  return fields.all().map((field) => {
    if (!field.name.startsWith('file.info.header.dicom.')) return field;
    const values = field.role === 'fixed' ? [] : [...field.values].filter((value) => !inHeaders(value));
    return { ...field, values: new Set(values) };
  });
}
