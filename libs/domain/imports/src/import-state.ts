// The steps in an import's life. Call each but the first with the run locked.
import { publish } from '@larmor/bus';
import type { ImportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { findContainer, noteKeyFingerprint } from '@larmor/hierarchy';
import { profileInForce } from '@larmor/profiles';
import {
  addRunWarnings,
  completeRun,
  countOutcomes,
  createRun,
  endRunEarly,
  startRun,
  type Ending,
  type NewRun,
  type RunRow,
} from '@larmor/runs';
import { givenUp, withVerdict } from './items';
import { hasPendingImportItems, reviseQueue } from './queue';
import { reviseReports } from './report';

const OTHER_KEY =
  "This data came under another de-identification key or salt than the project's earlier data, so one patient may now have two pseudonyms.";

/** One that names a storage is listed by the site. Any other waits for uploads. */
export async function openImport(tx: Queries, settings: Omit<NewRun, 'kind'>): Promise<RunRow> {
  const run = await createRun(tx, { ...settings, kind: 'import' });
  if (run.storageId) await publish(tx, 'import.requested', { run_id: run.id });
  return run;
}

/** Closes it to more files. The profile is chosen now, so that opening an import early is no way around one that is set later. */
export async function sealImport(tx: Queries, run: RunRow): Promise<RunRow> {
  const project = run.status === 'pending' && (await findContainer(tx, run.projectId));
  if (!project) return run;
  const profile = await profileInForce(tx, project);
  const fingerprint = [(run.options as ImportOptions).local_deid?.key_fingerprint, profile?.keyFingerprint]
    .filter(Boolean)
    .join('+');
  const earlier =
    fingerprint && (run.dryRun ? project.keyFingerprint : await noteKeyFingerprint(tx, project, fingerprint));
  if (earlier && earlier !== fingerprint) await addRunWarnings(tx, run.id, [OTHER_KEY]);
  await publish(tx, 'import.sealed', { run_id: run.id });
  return startRun(tx, run.id, profile?.id ?? run.deidProfileId);
}

export async function completeImportIfSettled(tx: Queries, run: RunRow): Promise<boolean> {
  if (run.status !== 'running' || (await hasPendingImportItems(tx, run.id))) return false;
  await completeRun(tx, run.id);
  await publish(tx, 'import.completed', { project_id: run.projectId, import_id: run.id });
  return true;
}

/** Ends it early, giving every open item an outcome. */
export async function abandonImport(tx: Queries, run: RunRow, ending: Ending, cause?: string): Promise<void> {
  if (run.finishedAt) return;
  const outcome = await endRunEarly(tx, run.id, ending, cause);
  await reviseQueue(tx, run, (item) => givenUp(item, outcome));
  if (run.dryRun)
    await reviseReports(tx, [run.id], (item) => (item.status === 'held' ? withVerdict(item, outcome) : item));
  await publish(tx, 'import.advanced', { run_id: run.id });
}

/** Ends it once its failures reach its `fail_fast`. A share counts only when the total is known. */
export async function stopIfTooManyFailed(tx: Queries, run: RunRow): Promise<boolean> {
  const limit = (run.options as ImportOptions).fail_fast;
  const isShare = limit?.endsWith('%');
  if (limit === undefined || run.finishedAt || (isShare && !run.announced)) return false;
  let [failed, total] = [0, 0];
  for (const { status, count } of await countOutcomes(tx, [run.id])) {
    total += count;
    if (status === 'failed') failed += count;
  }
  if (failed === 0 || failed < parseFloat(limit) * (isShare ? total / 100 : 1)) return false;
  await abandonImport(tx, run, 'fail-fast');
  return true;
}
