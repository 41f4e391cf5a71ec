import { allOf } from '@larmor/sdk';
import { safeName } from '@larmor/text';
import { writeAtomically } from '../local/atomic-file';
import { printResult, table } from '../terminal/output';
import { connect } from './connect';
import { resolveProject } from './resolve';

export async function createSnapshot(path: string, { label }: { label?: string }): Promise<void> {
  const client = connect();
  const snapshot = await client.createSnapshot({
    body: { project_id: (await resolveProject(client, path)).id, label },
  });
  printResult(snapshot, ({ id }) => id);
}

export async function listSnapshots(path?: string): Promise<void> {
  const client = connect();
  const project = path && (await resolveProject(client, path)).id;
  const snapshots = await allOf((page) => client.listSnapshots({ query: { ...page, project } }));
  printResult(snapshots, () =>
    table(
      snapshots.map(({ id, created, label, altered }) => [
        id,
        created,
        label,
        altered ? `altered by a purge at ${altered}` : '',
      ]),
    ),
  );
}

export async function downloadSnapshot(
  id: string,
  file: string | undefined,
  { output }: { output?: string },
): Promise<void> {
  const path = file ?? output ?? safeName(`snapshot-${id}.db.gz`);
  await writeAtomically(path, (await connect().downloadSnapshot({ params: { id } })).body ?? []);
  printResult({ id, path }, () => `Saved ${path}`);
}

export async function diffSnapshots(id: string, other_id: string): Promise<void> {
  const client = connect();
  const differences = await allOf((query) => client.diffSnapshots({ params: { id, other_id }, query }));
  differences.sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path));
  const rows = differences.map(({ change, type, path, fields }) => [change, type, path, fields.join(', ')]);
  printResult(differences, () => (rows.length > 0 ? table(rows) : 'The snapshots are the same.'));
}

export async function deleteSnapshot(id: string): Promise<void> {
  await connect().deleteSnapshot({ params: { id } });
  printResult({ id, deleted: true }, () => `Deleted snapshot ${id}`);
}
