import type { ImportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { abandonImport } from '@larmor/imports';
import type { RunRow } from '@larmor/runs';

/** Ends the run once its failures reach its `fail_fast`. A share counts only when the total is known. Call with the run locked. */
export async function stopIfTooManyFailed(tx: Queries, run: RunRow): Promise<boolean> {
  const limit = (run.options as ImportOptions).fail_fast;
  const isShare = limit?.endsWith('%');
  if (limit === undefined || run.finishedAt || (isShare && !run.announced)) return false;
  const failed = await tx.importItem.count({ where: { runId: run.id, status: 'failed' } });
  const scale = isShare ? (await tx.importItem.count({ where: { runId: run.id } })) / 100 : 1;
  if (failed === 0 || failed < parseFloat(limit) * scale) return false;
  await abandonImport(tx, run, 'fail-fast');
  return true;
}
