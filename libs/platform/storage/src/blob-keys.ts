// Keys are random, never a hash of the content, so a blob that no row names can never be named again.
import { randomUUID } from 'node:crypto';

export const STORED_PREFIX = 'blobs/';

/** The only place where bytes that no profile has seen may be. */
export const INCOMING_PREFIX = 'incoming/';

/** An export's temporary blobs: sidecars, and what was de-identified or inflated. */
export const EXPORT_WORK_PREFIX = 'exports/';

/** Goes before the key of a recipe, to name the joined blob that it describes. Nothing is stored under it. */
export const JOINED_PREFIX = 'joined:';

const RUN_TAG_LENGTH = 12;

/** Nothing, unless the key is that of a joined blob. */
export function recipeKeyOf(key: string): string | undefined {
  return key.startsWith(JOINED_PREFIX) ? key.slice(JOINED_PREFIX.length) : undefined;
}

/** The key of what an import writes ends as its id does, so that what a crash leaves of it can be told from live work. */
export function newBlobKey(runId?: string): string {
  const id = randomUUID();
  return `${STORED_PREFIX}${id.slice(0, 2)}/${runId ? id.slice(0, -RUN_TAG_LENGTH) + runTagOf(runId) : id}`;
}

export function runTagOf(keyOrRunId: string): string {
  return keyOrRunId.slice(-RUN_TAG_LENGTH);
}

export function incomingPrefix(runId: string): string {
  return `${INCOMING_PREFIX}${runId}/`;
}

export function newIncomingKey(runId: string): string {
  return incomingPrefix(runId) + randomUUID();
}

export function endsEarly(key: string, range: { offset: number; length: number }): Error {
  return new Error(`The blob ${key} ends before byte ${range.offset + range.length}.`);
}
