// What is sent for each local file: its bytes, or a note of why they are not sent.
import type { EntryNote } from '@larmor/contracts';
import {
  looksLikeArchive,
  mayBeUnpacked,
  type ImportRules,
  type Refusal,
  type Unpacking,
} from '@larmor/intake';
import { closeSync, openSync, readSync } from 'node:fs';
import { refusalOf, type LocalFile, type LocalProblem } from '../local/walk-folder';

export type SourceEntry = LocalFile | LocalProblem;

export interface Outgoing {
  path: string;
  size: number;
  modified: Date;
  note?: EntryNote;
  /** A file to read when it is sent, or the bytes themselves. Neither, if the note says that it is unsent. */
  content?: string | Buffer;
  /** The share of the source that this is, for the progress bar. */
  covers: { files: number; bytes: number };
  /** Called once it has been sent. */
  dispose?(): void;
}

export function coverage(entry: SourceEntry): Outgoing['covers'] {
  return { files: 1, bytes: 'size' in entry ? entry.size : 0 };
}

function unsent(entry: SourceEntry, refusal: Refusal): Outgoing {
  const covers = coverage(entry);
  const modified = 'modified' in entry ? entry.modified : new Date(0);
  return { path: entry.path, size: 0, modified, covers, note: { unsent: refusal, size: covers.bytes } };
}

/** What the rules leave out by name never leaves this computer. Without rules, every file is sent. */
export function* asTheyAre(
  entries: Iterable<SourceEntry>,
  rules: ImportRules | undefined,
  unpacking: Unpacking,
): Generator<Outgoing> {
  const needsCreated = rules?.rules.some((rule) =>
    [...rule.scannedFields, ...rule.placedFields].includes('ctime'),
  );
  for (const entry of entries) {
    if ('reason' in entry) {
      yield unsent(entry, refusalOf(entry));
      continue;
    }
    const refusal = rules?.refusalByName(entry);
    const isRefused =
      rules && refusal && !(mayBeUnpacked(rules, entry, refusal, unpacking) && isArchive(entry));
    const outgoing = isRefused
      ? unsent(entry, refusal)
      : { ...entry, content: entry.location, covers: coverage(entry) };
    yield needsCreated
      ? {
          ...outgoing,
          note: { ...('note' in outgoing && outgoing.note), created: entry.created.toISOString() },
        }
      : outgoing;
  }
}

function isArchive({ location }: LocalFile): boolean {
  try {
    const [file, head] = [openSync(location, 'r'), Buffer.alloc(512)];
    try {
      return looksLikeArchive(head.subarray(0, readSync(file, head)));
    } finally {
      closeSync(file);
    }
  } catch {
    return false;
  }
}
