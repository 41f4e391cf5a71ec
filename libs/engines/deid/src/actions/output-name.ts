// Names an output: by a section's `filenames` rules, or neutrally.
import { safeName } from '@larmor/text';
import { DeidError, ValueError } from '../errors';
import type { Section } from '../profile/profile';
import type { WrittenFile } from '../results';
import { applySubstitutions, type ValueContext } from './transform';

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** Undefined when the section has no rule for this name. */
export function nameByRules(
  { filenames }: Section,
  sourceName: string | undefined,
  context: Omit<ValueContext, 'subject'>,
  warnings: Set<string>,
): string | undefined {
  if (filenames.length === 0) return undefined;
  try {
    const name = applySubstitutions(baseName(sourceName ?? ''), filenames, { ...context, subject: '' });
    if (name) return safeName(name);
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    throw new DeidError(`A group of "filenames" cannot be applied to the file's name: ${error.message}.`);
  }
  warnings.add('No "filenames" rule matches the name of the source, so the output has the default name.');
  return undefined;
}

/** A name for an output that owes nothing to the source's, which may identify, unless the profile's `filenames` asks. */
export function neutralName({
  kind,
  name,
  namedByProfile,
  dataSet,
}: Pick<WrittenFile, 'name' | 'namedByProfile' | 'dataSet'> & Partial<Pick<WrittenFile, 'kind'>>): string {
  if (kind === 'dicom' || namedByProfile) return name;
  if (kind === 'table') return /\.tsv$/i.test(name) ? 'table.tsv' : 'table.csv';
  return kind === 'json' ? 'data.json' : dataSet ? 'series.dicom.zip' : 'archive.zip';
}
