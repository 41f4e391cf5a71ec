import type { Container, FileEntry } from '@larmor/contracts';
import type { LarmorClient } from '@larmor/sdk';
import { formatSitePath } from '@larmor/text';
import { UsageError } from '../terminal/errors';

export interface Target {
  /** The container itself, or the one that holds the file. */
  container: Container;
  file: FileEntry | null;
  /** From the group down to `container`. */
  lineage: Container[];
  path: string;
}

export async function resolveTarget(client: LarmorClient, path: string): Promise<Target> {
  const { containers, file } = await client.resolvePath({ query: { path } });
  const container = containers.at(-1);
  if (!container)
    throw new UsageError(`"${path}" names nothing. A path looks like fw://GROUP/PROJECT/SUBJECT.`);
  const labels = [...containers.map(({ label }) => label), ...(file ? [file.name] : [])];
  return { container, file, lineage: containers, path: formatSitePath(labels) };
}

/** Nothing if the path does not exist. */
export function tryResolveTarget(client: LarmorClient, path: string): Promise<Target | undefined> {
  return resolveTarget(client, path).catch((error: { status?: number }) =>
    error.status === 404 ? undefined : Promise.reject(error),
  );
}

export async function resolveProject(client: LarmorClient, path: string): Promise<Container> {
  const { container, file } = await resolveTarget(client, path);
  if (file || container.type !== 'project')
    throw new UsageError(`${path} is not a project. Write it as fw://GROUP/PROJECT.`);
  return container;
}

export async function resolveContainer(client: LarmorClient, path: string): Promise<Container> {
  const { container, file } = await resolveTarget(client, path);
  if (file) throw new UsageError(`${path} is a file, not a container.`);
  return container;
}
