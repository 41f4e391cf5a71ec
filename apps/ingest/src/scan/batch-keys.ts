// The keyed hashes and unit ids of one batch. Its files share most of them, so each is worked out once.
import type { SiteSecret } from '@larmor/config';
import { SightingReader } from '@larmor/intake';
import { createHash } from 'node:crypto';
import type { ScanTask } from './scan-task';

type Derive = (...parts: string[]) => string;

export interface BatchKeys {
  key: Derive;
  unitId: Derive;
  /** Files that are stored one by one go on in the batch that they came in. */
  looseUnit: string;
  sightings: SightingReader;
}

export function batchKeys({ projectId, runId, uploadId }: ScanTask, secret: SiteSecret): BatchKeys {
  return {
    key: remembering((...parts) => secret.keyedHash(projectId, ...parts)),
    unitId: remembering((...parts) => unitIdOf(runId, ...parts)),
    looseUnit: unitIdOf(runId, uploadId),
    sightings: new SightingReader((...parts) => secret.keyedHash(projectId, ...parts)),
  };
}

function remembering(derive: Derive): Derive {
  const known = new Map<string, string>();
  return (...parts) => {
    const name = JSON.stringify(parts);
    if (!known.has(name)) known.set(name, derive(...parts));
    return known.get(name)!;
  };
}

/** A version 8 UUID (RFC 9562) that every scanner derives alike. */
function unitIdOf(...parts: string[]): string {
  const hex = createHash('sha256').update(parts.join('\n')).digest('hex');
  return hex.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}
