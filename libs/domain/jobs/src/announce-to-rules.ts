import { publish } from '@larmor/bus';
import type { HierarchyChange } from '@larmor/hierarchy';
import { hasEnabledRules } from './rules';

const FILES_PER_EVENT = 500;

/**
 * Call at the end of every change that stores files. One event is for many, and a project without rules has none, so
 * that a bulk import costs no event for each file.
 */
export async function announceToRules({ tx, scope, newVersions }: HierarchyChange): Promise<void> {
  if (newVersions.length === 0 || !(await hasEnabledRules(tx, scope.id))) return;
  const files = newVersions.map(({ fileId, version }) => ({ file_id: fileId, version }));
  for (let start = 0; start < files.length; start += FILES_PER_EVENT)
    await publish(tx, 'rules.due', {
      project_id: scope.id,
      files: files.slice(start, start + FILES_PER_EVENT),
    });
}
