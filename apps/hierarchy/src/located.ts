import type { ContainerRow, FileRow } from '@larmor/hierarchy';
import type { ItemUpdate } from '@larmor/imports';
import { PLACED_LEVELS } from '@larmor/intake';
import { formatSitePath } from '@larmor/text';
import type { Arrival } from './arrival';
import { isKnownByLabel } from './destination';

/** Tells each item where it, or the copy that it met, now is. */
export function located(
  { run, placement }: Arrival,
  updates: ItemUpdate[],
  lineage: ContainerRow[],
  file?: FileRow,
): ItemUpdate[] {
  if (!file) return updates;
  const destination = formatSitePath([...lineage.map(({ label }) => label), file.name]);
  if (!run.dryRun) return updates.map((update) => ({ ...update, destination, fileId: file.id }));
  // What a dry run creates is rolled back, so its ids would differ from one series to the next.
  const branch = PLACED_LEVELS.map((level) =>
    isKnownByLabel(placement, level) ? '' : (placement.keys?.[level] ?? ''),
  );
  return updates.map((update) => ({ ...update, destination, branch }));
}
