// What `deid run` passes between its threads, and what it reports.
import { ZipError, type ZipListing } from '@larmor/archive';
import { archiveFault, type AllowanceTotals } from '@larmor/deid';
import { DicomError } from '@larmor/dicom';
import { ArchiveError, verdictOn, type Sighting } from '@larmor/intake';
import { getSystemErrorMap } from 'node:util';

export interface SourceFile {
  /** Relative to the source, with `/` between levels. */
  path: string;
  location: string;
  size: number;
  /** Set when `location` is a zip that is read like a folder. */
  member?: ZipListing;
}

export type Status = 'done' | 'skipped' | 'held' | 'failed';

/** Why a file was not written. The codes are an import's, where it has one for the same cause. */
export interface Refusal {
  status: Exclude<Status, 'done'>;
  code: string;
  reason: string;
  sightings?: Sighting[];
}

/** How a file ended. `destination` is relative to the output folder. */
export type Ending = (Refusal | { status: 'done'; warnings: string[] }) & { destination?: string };

export interface RunSetup {
  profileText: string;
  lookupTable?: string;
  secret: Uint8Array;
  /** What tells people apart is hashed under it. */
  peopleKey: Uint8Array;
  keepPaths: boolean;
  /** The codes of the holds that the user has lifted. */
  released: string[];
  /** What a source that is read like a folder may still expand to. */
  allowance?: AllowanceTotals;
  /** Whether the source is one file, whose own name is then no part of its members' paths. */
  isOneFile: boolean;
  /** The folder in the destination where outputs wait until they are whole. */
  staging: string;
}

/** An output that is whole, and the place that it would like. */
export interface Draft {
  location: string;
  folder: string;
  name: string;
  warnings: string[];
  /** Lines for the `deid-log`. */
  log?: string;
  /** Whom it is of. */
  sightings?: Sighting[];
}

/** A tar, whose members each have an outcome. */
export interface Unpacked {
  members: { path: string; size: number; outcome: Draft | Refusal }[];
}

export type Outcome = Draft | Refusal | Unpacked;

/** In words that hold nothing from the file's content. */
export function refusalFor(error: unknown): Refusal {
  const failed = (code: string, reason: string): Refusal => ({ status: 'failed', code, reason });
  if (error instanceof DicomError) return verdictOn(error);
  if (error instanceof ZipError) return failed('bad-archive', `It cannot be unzipped: ${error.message}.`);
  if (error instanceof ArchiveError) return failed('bad-archive', error.message);
  const fault = archiveFault(error);
  if (fault) return failed('bad-archive', `It cannot be unpacked: ${fault}.`);
  const { errno, code, syscall, name } = error as NodeJS.ErrnoException;
  if (errno === undefined)
    return failed(
      'internal-error',
      `An unexpected ${name} stopped it. "larmor deid test --debug" on this file shows where.`,
    );
  return failed(
    code === 'ENOSPC' ? 'no-space' : 'system-error',
    `The system refused to ${syscall} a file: ${getSystemErrorMap().get(errno)?.[1] ?? errno}.`,
  );
}
