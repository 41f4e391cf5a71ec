import { LEVELS, type Container } from '@larmor/contracts';
import type { LarmorClient } from '@larmor/sdk';
import { formatSitePath, parseSitePath } from '@larmor/text';
import { connect } from '../site/connect';
import { resolveContainer, resolveTarget, tryResolveTarget, type Target } from '../site/resolve';
import { UsageError } from '../terminal/errors';
import { printResult } from '../terminal/output';
import { confirm } from '../terminal/prompt';

export async function createProject(path: string): Promise<void> {
  const [group, label, ...extra] = parseSitePath(path);
  if (!group || !label || extra.length > 0)
    throw new UsageError(`Write the project as fw://GROUP/PROJECT, not "${path}".`);
  const project = await connect().createProject({ body: { group, label } });
  const created = formatSitePath([group.trim(), project.label]);
  printResult({ ...project, path: created }, () => `Created ${created}`);
}

export async function move(from: string, to: string): Promise<void> {
  const client = connect();
  const source = await resolveTarget(client, from);
  const { parent, name } = await destinationOf(client, source, to);
  const moved = await (source.file
    ? client.updateFile({ params: { id: source.file.id }, body: { parent_id: parent?.id, name } })
    : client.updateContainer({
        params: { id: source.container.id },
        body: { parent_id: parent?.id, label: name },
      }));
  printResult(moved, () => `Moved ${source.path} ${name === undefined ? 'into' : 'to'} ${to}`);
}

export async function remove(path: string, { yes }: { yes?: boolean }): Promise<void> {
  const client = connect();
  const { container, file, path: removed } = await resolveTarget(client, path);
  if (!file && !yes && process.stdin.isTTY)
    await confirm(`Delete the ${container.type} ${removed} and everything in it?`);
  const { id } = file ?? container;
  await (file ? client.deleteFile({ params: { id } }) : client.deleteContainer({ params: { id } }));
  printResult({ id, path: removed, deleted: true }, () => `Deleted ${removed}`);
}

/** As with the shell's mv, `to` is either the container to move into or the new path. */
async function destinationOf(
  client: LarmorClient,
  source: Target,
  to: string,
): Promise<{ parent?: Container; name?: string }> {
  const segments = parseSitePath(to);
  if (source.file) {
    const existing = await tryResolveTarget(client, to);
    if (existing && !existing.file) return { parent: existing.container };
  } else if (segments.length === source.lineage.length - 1) {
    return { parent: await resolveContainer(client, to) };
  } else if (segments.length !== source.lineage.length) {
    const shape = formatSitePath(LEVELS.slice(0, source.lineage.length).map((level) => level.toUpperCase()));
    throw new UsageError(`The new path of a ${source.container.type} looks like ${shape}.`);
  }
  const name = segments.pop();
  return {
    parent: segments.length > 0 ? await resolveContainer(client, formatSitePath(segments)) : undefined,
    name,
  };
}
