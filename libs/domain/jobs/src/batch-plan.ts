// Puts the resolver to every selected acquisition or session, with a few queries for each thousand.
import { badRequest, type BatchPreview, type FileEntry, type JsonObject } from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';
import { GEAR_LIMITS, type InputResolver } from '@larmor/gears';
import {
  expandSelection,
  lineagesOf,
  liveFilesIn,
  liveFileSummariesIn,
  toContainer,
  toFile,
  toPlace,
  type ContainerRow,
} from '@larmor/hierarchy';
import { formatCount } from '@larmor/text';
import { fingerprintOf } from './queue-jobs';
import type { PlannedJob } from './tables';

export type Plan = Pick<BatchPreview, 'matched' | 'ambiguous' | 'not_matched' | 'already_done'> & {
  jobs: PlannedJob[];
};

const AT_ONCE = 1000;

/** With `done`, what has completed with that gear and config, and the same input versions, is left out. */
export async function planBatch(
  db: Queries,
  targets: ContainerRow[],
  resolver: InputResolver,
  done?: { gearId: string; config: JsonObject },
): Promise<Plan> {
  const plan: Plan = { jobs: [], matched: [], ambiguous: [], not_matched: [], already_done: [] };
  const candidates = await candidatesIn(db, targets, resolver.takesFiles ? 'acquisition' : 'session');
  while (candidates.length > 0) {
    const ids = candidates.splice(0, AT_ONCE);
    const files = resolver.takesFiles ? await filesByParent(db, ids, resolver.readsInfo) : undefined;
    const completed = done && (await completedOn(db, ids, done.gearId));

    for (const [id, lineage] of await lineagesOf(db, ids)) {
      const place = toPlace(lineage);
      if (place.type !== (files ? 'acquisition' : 'session')) {
        plan.not_matched.push({ ...place, reason: `The ${place.type} is empty.` });
        continue;
      }
      const parents = Object.fromEntries(
        lineage.map((container) => [container.level, toContainer(container)]),
      );
      const resolution = resolver.resolve(files?.get(id) ?? [], parents);
      if (resolution.outcome !== 'matched') {
        plan[resolution.outcome].push({ ...place, reason: resolution.reason });
        continue;
      }
      const inputs = [...resolution.inputs].map(([input, { id: file_id, name, version }]) => ({
        input,
        file_id,
        name,
        version,
      }));
      const job = {
        projectId: lineage[1]?.id ?? '',
        destinationId: id,
        inputs: inputs.map(({ input, file_id, version }) => ({ input, fileId: file_id, version })),
      };
      const earlier = done && completed?.get(fingerprintOf({ ...job, ...done }));
      if (earlier) {
        plan.already_done.push({ ...place, reason: `Job ${earlier} did it.` });
      } else {
        plan.jobs.push(job);
        plan.matched.push({ ...place, inputs });
      }
    }
  }
  return plan;
}

/** In the order of their paths. Those above `level` have nothing in them, and are there to be reported. */
async function candidatesIn(
  db: Queries,
  targets: ContainerRow[],
  level: 'session' | 'acquisition',
): Promise<string[]> {
  const ids = await expandSelection(db, targets, level, GEAR_LIMITS.batchContainers + 1);
  if (ids.length > GEAR_LIMITS.batchContainers)
    throw badRequest(
      `A batch can cover at most ${formatCount(GEAR_LIMITS.batchContainers)} ${level}s. Choose some subjects at a time.`,
    );
  return ids;
}

/** `info` is most of a DICOM file's row, so it is read only for a filter that needs it. */
async function filesByParent(
  db: Queries,
  parentIds: string[],
  withInfo: boolean,
): Promise<Map<string, FileEntry[]>> {
  const rows = withInfo
    ? await liveFilesIn(db, parentIds)
    : (await liveFileSummariesIn(db, parentIds)).map((file) => ({ ...file, info: {} }));
  const files = new Map(parentIds.map((id): [string, FileEntry[]] => [id, []]));
  for (const row of rows) files.get(row.parentId)?.push(toFile(row));
  return files;
}

async function completedOn(
  db: Queries,
  destinationIds: string[],
  gearId: string,
): Promise<Map<string, string>> {
  const jobs = await db
    .selectFrom('job')
    .select(['id', 'fingerprint'])
    .where('destinationId', '=', anyOf(destinationIds))
    .where('gearId', '=', gearId)
    .where('state', '=', 'complete')
    .execute();
  return new Map(jobs.map(({ id, fingerprint }) => [fingerprint, id]));
}
