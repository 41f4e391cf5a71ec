import type { ExportItem, ExportOptions, ExportOutcome, VerifiedItem } from '@larmor/contracts';
import { StorageError } from '../errors';
import type { Content, ExternalStorage, StoredObject } from '../external-storage';
import { createHash } from 'node:crypto';

export type Deliverable = Pick<ExportItem, 'id' | 'path' | 'size' | 'sha256' | 'modified'>;

/** `done` means that the item is to be written, and is its outcome once it has been. */
export async function decide(
  storage: ExternalStorage,
  item: Deliverable,
  { overwrite, delete_extra }: Pick<ExportOptions, 'overwrite' | 'delete_extra'>,
): Promise<ExportOutcome> {
  const outcome = (status: ExportOutcome['status'], code?: string, reason?: string): ExportOutcome => ({
    id: item.id,
    status,
    code,
    reason,
  });
  const replaced = outcome('done', 'overwritten', 'It replaces a file that was there.');
  try {
    const existing = await storage.stat(item.path);
    if (!existing) return outcome('done');
    if (overwrite === 'always') return replaced;
    if (await isSame(storage, existing, item, existing.sha256))
      return outcome('skipped', 'unchanged', 'It is already there.');
    // An exact copy allows no different file to stay, though an equal one need not be sent again.
    if (delete_extra) return replaced;
    if (overwrite === 'never')
      return outcome('skipped', 'exists', 'A different file is there, and --overwrite is never.');
    if (existing.modified <= new Date(item.modified)) return replaced;
    return outcome(
      'skipped',
      'newer-there',
      'A different, newer file is there. To replace it, use --overwrite always.',
    );
  } catch (error) {
    return failure(item, error);
  }
}

/** Gives `planned` back, or a failure. A fault that may pass is thrown on. */
export async function write(
  storage: ExternalStorage,
  item: Deliverable,
  content: Content,
  planned: ExportOutcome,
): Promise<ExportOutcome> {
  try {
    await storage.write(item.path, content, {
      size: item.size,
      sha256: item.sha256 ?? undefined,
      modified: new Date(item.modified),
    });
    return planned;
  } catch (error) {
    return failure(item, error);
  }
}

/** Reads every byte, and trusts no stored checksum. */
export async function verify(storage: ExternalStorage, item: Deliverable): Promise<VerifiedItem> {
  const { path } = item;
  try {
    const existing = await storage.stat(path);
    return {
      path,
      status: existing ? ((await isSame(storage, existing, item)) ? 'intact' : 'different') : 'missing',
    };
  } catch (error) {
    if (!(error instanceof StorageError)) throw error;
    return { path, status: 'unreadable' };
  }
}

/** Whether the export left this item at its destination. */
export function wasDelivered({
  status,
  code,
  sha256,
}: Pick<ExportItem, 'status' | 'code' | 'sha256'>): boolean {
  return sha256 !== null && (status === 'done' || code === 'unchanged');
}

/** By content, since size and time alone can agree for different bytes, as when another profile made them. */
async function isSame(
  storage: ExternalStorage,
  existing: StoredObject,
  item: Deliverable,
  recorded?: string,
): Promise<boolean> {
  if (existing.size !== item.size) return false;
  if (recorded) return recorded === item.sha256;
  const hash = createHash('sha256');
  for await (const chunk of await storage.stream(item.path)) hash.update(chunk as Buffer);
  return hash.digest('hex') === item.sha256;
}

function failure({ id }: Deliverable, error: unknown): ExportOutcome {
  if (!(error instanceof StorageError) || error.code === 'unavailable') throw error;
  return {
    id,
    status: 'failed',
    code: error.code === 'no-space' ? error.code : 'write-failed',
    reason: error.message,
  };
}
