import type { SiteSecret } from '@larmor/config';
import type { Queries } from '@larmor/db';
import { openStorage, StorageError, type ExternalStorage } from '@larmor/external-storage';
import { findStorage } from './storages';

/** Where in a registered storage a run works. Plain data, with the URL still encrypted. */
export interface StoragePlace {
  url: string;
  prefix?: string;
}

let last: { key: string; storage: Promise<ExternalStorage> } | undefined;

export async function storagePlaceOf(
  db: Queries,
  { storageId, options }: { storageId: string | null; options: unknown },
): Promise<StoragePlace | undefined> {
  const storage = storageId && (await findStorage(db, storageId));
  return storage ? { url: storage.url, prefix: (options as { prefix?: string }).prefix } : undefined;
}

/** Keeps the last one open, since a run's batches come one after another and each client has its own connections. */
export function openPlace({ url, prefix }: StoragePlace, secret: SiteSecret): Promise<ExternalStorage> {
  const key = JSON.stringify([url, prefix]);
  if (last?.key !== key) last = { key, storage: openStorage(secret.decrypt(url), { prefix }) };
  return last.storage;
}

/** A fault that trying again will not mend. One that may pass is thrown on, so that the event is retried. */
export function isLastingFault(error: unknown): error is StorageError {
  return error instanceof StorageError && error.code !== 'unavailable';
}
