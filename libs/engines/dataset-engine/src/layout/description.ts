import { DatasetError } from '../errors';
import { isObject, readJsonObject, type VersionFiles } from './dataset-folder';

export const DESCRIPTION = 'provenance/dataset_description.json';
export const REPORT = 'provenance/render_report.json';
export const SNAPSHOT_DATABASE = 'provenance/snapshot.db.gz';

export interface DatasetInfo {
  storage_id: string | null;
  type: 's3' | 'gcs' | 'azure' | 'fs' | 'local';
  bucket: string;
  prefix: string;
}

export interface TableEntry {
  name: string;
  description: string;
  rows?: number;
  /** The name of the transform that made it. */
  transform?: string;
  /** It came from another dataset, so no render can make it again. */
  merged?: true;
}

export interface Description {
  /** The project. */
  id: string;
  name: string;
  /** The snapshot. */
  version: string;
  version_label: string;
  created: string;
  description: string;
  dataset_info?: DatasetInfo;
  tables: Record<string, TableEntry>;
}

/** As Python's `%Y-%m-%dT%H:%M:%S.%f%z`. */
export function descriptionTime(time: Date): string {
  return time.toISOString().replace('Z', '000+0000');
}

/** Others' datasets may say less, or have no description. What they do say is kept, so that it can be written back. */
export async function readDescription(files: VersionFiles, version: string): Promise<Description> {
  const found = files.paths.includes(DESCRIPTION) ? await readJsonObject(files, DESCRIPTION) : {};
  if (!found) throw new DatasetError(`The dataset's ${DESCRIPTION} is not a JSON object.`);
  const text = (key: string): string => (typeof found[key] === 'string' ? found[key] : '');
  return {
    ...found,
    id: text('id'),
    name: text('name'),
    version: text('version') || version,
    version_label: text('version_label'),
    created: text('created'),
    description: text('description'),
    tables: isObject(found.tables) ? (found.tables as Description['tables']) : {},
  };
}
