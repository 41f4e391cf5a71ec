import type { SiteSecret } from '@larmor/config';
import { Deidentifier, DeidError, DeidHold, loadProfile } from '@larmor/deid';
import { DicomError } from '@larmor/dicom';
import { isLastingFault } from '@larmor/storages';
import type { DeidProfileRow } from './tables';

let last: { id: string; deidentifier: Deidentifier } | undefined;

/** A profile version never changes, so a thread keeps the one that it used last. */
export function deidentifierFor({ id, text, lookupTable }: DeidProfileRow, secret: SiteSecret): Deidentifier {
  if (last?.id !== id) {
    const options = {
      secret: secret.deidKey,
      lookupTable: lookupTable ? secret.decrypt(lookupTable) : undefined,
    };
    last = { id, deidentifier: new Deidentifier(loadProfile(secret.decrypt(text)), options) };
  }
  return last.deidentifier;
}

/** What an error means for one file. Any error that is not about that file is thrown on, to be retried. */
export function verdictOn(error: unknown): { status: 'held' | 'failed'; code: string; reason: string } {
  if (error instanceof DeidHold) return { status: 'held', code: error.code, reason: error.message };
  if (error instanceof DeidError) return { status: 'failed', code: 'deid-failed', reason: error.message };
  if (error instanceof DicomError)
    return { status: 'failed', code: 'unreadable-dicom', reason: error.message };
  if (isLastingFault(error)) return { status: 'failed', code: 'unreadable', reason: error.message };
  throw error;
}
