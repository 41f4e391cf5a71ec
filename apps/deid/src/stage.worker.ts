import { inOrder } from '@larmor/concurrency';
import {
  ImportRules,
  SightingLog,
  SightingReader,
  stageUnit,
  type Sink,
  type StageSettings,
  type UnitFile,
} from '@larmor/intake';
import { deidentifierFor } from '@larmor/profiles';
import { newBlobKey, type BlobInfo, type BlobStore, type Content } from '@larmor/storage';
import { isLastingFault, openPlace } from '@larmor/storages';
import { threadContext } from '@larmor/threads';
import { createHash, randomUUID } from 'node:crypto';
import { PatientGate } from './patient-gate';
import { rawUnits } from './raw-sources';
import type { RawItem, StageResult, StageTask } from './stage-task';

/** Making a small blob durable is nearly all waiting. */
const UNITS_AT_ONCE = { files: 16, bytes: 32 * 1024 * 1024 };

type UnitResult = Omit<StageResult, 'sightings'>;

export default async function stage(task: StageTask): Promise<StageResult> {
  const { projectId, answers, options, profile, vouchedBy, place, units } = task;
  const { blobs, secret } = await threadContext();
  const deidentifier = profile ? deidentifierFor(profile, secret) : undefined;
  const reader = new SightingReader((...parts) => secret.keyedHash(projectId, ...parts), deidentifier);
  const log = new SightingLog<UnitFile>(reader, answers);
  const settings: StageSettings = {
    rules: new ImportRules(options.rules),
    deidentifier,
    whoIs: log.whoIs,
    personOf: log.personOf,
    containerId: options.container_id,
    vouchedBy,
    arrivesDeidentified: Boolean(options.local_deid),
    isLastingFault,
  };
  const gate = new PatientGate(task.projectId, task.withdrawals, secret);
  const raw = rawUnits(units, blobs, place && (await openPlace(place, secret)));
  const staged = inOrder(raw, UNITS_AT_ONCE, async ({ items, read }) => {
    const result: UnitResult = { files: [], updates: [] };
    const sink = sinkInto(result, task.runId, options.dry_run ? undefined : blobs);
    await stageUnit(items, gate.around({ read, sink, settings }));
    return [items, result] as const;
  });
  const results = new Map<RawItem[], UnitResult>();
  for await (const [items, result] of staged) results.set(items, result);
  const inTaskOrder = units.flatMap((items) => results.get(items) ?? []);
  return {
    files: inTaskOrder.flatMap(({ files }) => files),
    updates: inTaskOrder.flatMap(({ updates }) => updates),
    sightings: new Map(units.flat().map((item) => [item.id, [...(log.seen.get(item) ?? [])]])),
  };
}

/** A dry run has no store: it does all the work but keeps no bytes. */
function sinkInto({ files, updates }: UnitResult, runId: string, blobs?: BlobStore): Sink<RawItem, BlobInfo> {
  return {
    write: (content) => (blobs ? blobs.put(newBlobKey(runId), content) : measure(content)),
    discard: async ({ key }) => blobs?.delete(key),
    keep({ stored, placement, parts }) {
      if (!placement) throw new Error('An item has neither a rule nor a container.');
      const id = randomUUID();
      files.push({ id, blob: stored, placement });
      for (const { file, ...part } of parts)
        updates.push({ id: file.id, ...part, status: 'pending', stagedFileId: id });
    },
    stop: ({ id }, obstacle) => updates.push({ id, ...obstacle }),
  };
}

async function measure(content: Content): Promise<BlobInfo> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of content) {
    hash.update(chunk);
    size += chunk.length;
  }
  return { key: newBlobKey(), size, sha256: hash.digest('hex') };
}
