import type { WrittenFile } from './results';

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
