import { publish } from '@larmor/bus';
import type { ImportOptions } from '@larmor/contracts';
import type { Queries } from '@larmor/db';
import { profileInForce } from '@larmor/profiles';
import type { RunRow } from '@larmor/runs';

const OTHER_KEY =
  "This data came under another de-identification key or salt than the project's earlier data, so one patient may now have two pseudonyms.";

/**
 * Closes an import to more files. The profile is chosen now, so that opening an import early is no way around one
 * that is set later. Call with the run locked.
 */
export async function sealImport(tx: Queries, run: RunRow): Promise<RunRow> {
  if (run.status !== 'pending') return run;
  const project = await tx.container.findUniqueOrThrow({ where: { id: run.projectId } });
  const profile = await profileInForce(tx, project);
  const keyFingerprint = [(run.options as ImportOptions).local_deid?.key_fingerprint, profile?.keyFingerprint]
    .filter(Boolean)
    .join('+');
  if (keyFingerprint && !project.keyFingerprint && !run.dryRun)
    await tx.container.updateMany({ where: { id: project.id }, data: { keyFingerprint } });
  const warnings =
    keyFingerprint && project.keyFingerprint && keyFingerprint !== project.keyFingerprint ? [OTHER_KEY] : [];

  await publish(tx, 'import.sealed', { run_id: run.id });
  const deidProfileId = profile?.id ?? run.deidProfileId;
  return tx.run.update({
    where: { id: run.id },
    data: { status: 'running', deidProfileId, listedUpTo: null, warnings: { push: warnings } },
  });
}
