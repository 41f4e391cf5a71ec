// What a destination asks of an export, checked before the export is accepted.
import { badRequest, type ExportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { DeletionRefused, requireDeletablePlace } from '@larmor/external-storage';
import { importedPlaces } from '@larmor/runs';
import { findStorages, type StorageRow } from '@larmor/storages';

/** A PACS takes instances one by one, so every zip is opened. */
export function rulesForPacs({
  rules,
  storage_id,
  prefix,
  delete_extra,
  overwrite,
}: ExportOptions): ExportOptions['rules'] {
  if (storage_id || prefix || delete_extra || overwrite !== 'auto' || rules.some(({ metadata }) => metadata))
    throw badRequest(
      'An export to a PACS takes no storage, --prefix, --overwrite, --delete-extra or --metadata.',
    );
  return rules.map((rule) => ({ ...rule, unzip: true }));
}

/** An export that deletes extra files must keep clear of every place that has been imported from. */
export async function requireDeletableDestination(
  db: Queries,
  { location }: StorageRow,
  prefix?: string,
): Promise<void> {
  const places = await importedPlaces(db);
  const storages = await findStorages(
    db,
    places.map(({ storageId }) => storageId),
  );
  const sources = storages.flatMap(({ id, location: url }) =>
    places.flatMap(({ storageId, prefix }) => (storageId === id ? { url, prefix } : [])),
  );
  try {
    requireDeletablePlace({ url: location, prefix }, sources);
  } catch (error) {
    throw error instanceof DeletionRefused ? badRequest(error.message) : error;
  }
}
