// How a source file stands, and what an error means for it.
import { DeidError, DeidHold } from '@larmor/deid';
import { DicomError } from '@larmor/dicom';

export interface Verdict {
  status: 'pending' | 'done' | 'skipped' | 'held' | 'failed';
  code?: string;
  reason?: string;
}

/** Why a file is not stored, for now or for good. */
export interface Obstacle {
  status: 'skipped' | 'held' | 'failed';
  code: string;
  reason: string;
}

/** The code of the hold on a patient who has withdrawn. Accepting does not lift it. */
export const WITHDRAWN = 'withdrawn';

export const DUPLICATE: Obstacle = {
  status: 'skipped',
  code: 'duplicate',
  reason: 'An identical copy is already there.',
};

/**
 * What an error means for one file. Any error that is not about that file is thrown on, to be retried. Only the caller
 * knows where the bytes come from, and so which faults in reading them another try would not mend.
 */
export function verdictOn(
  error: unknown,
  isLastingFault?: (error: unknown) => error is Error,
): { status: 'held' | 'failed'; code: string; reason: string } {
  if (error instanceof DeidHold) return { status: 'held', code: error.code, reason: error.message };
  if (error instanceof DeidError) return { status: 'failed', code: 'deid-failed', reason: error.message };
  if (error instanceof DicomError)
    return { status: 'failed', code: 'unreadable-dicom', reason: error.message };
  if (isLastingFault?.(error)) return { status: 'failed', code: 'unreadable', reason: error.message };
  throw error;
}
