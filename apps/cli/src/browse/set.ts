import type { FileEntry } from '@larmor/contracts';
import { CONTAINER_FIELDS } from '@larmor/fields';
import { withValue } from '@larmor/intake';
import { connect } from '../site/connect';
import { resolveTarget } from '../site/resolve';
import { UsageError } from '../terminal/errors';
import { printResult } from '../terminal/output';

type Patch = Record<string, unknown>;

const NUMERIC_FIELDS = Object.entries(CONTAINER_FIELDS).flatMap(([name, { type }]) =>
  type === 'integer' || type === 'number' ? name : [],
);

export async function set(
  path: string,
  assignments: string[],
  { tag, untag }: { tag?: string[]; untag?: string[] },
): Promise<void> {
  if (assignments.length === 0 && !tag && !untag)
    throw new UsageError('Say what to change: KEY=VALUE, --tag or --untag.');
  const client = connect();
  const { container, file } = await resolveTarget(client, path);
  const body: Patch = { add_tags: tag, remove_tags: untag };
  for (const assignment of assignments) assign(body, assignment, file);
  const changed = await (file
    ? client.updateFile({ params: { id: file.id }, body })
    : client.updateContainer({ params: { id: container.id }, body }));
  printResult(changed, () => `Updated ${path}.`);
}

function assign(body: Patch, assignment: string, file: FileEntry | null): void {
  const [, key, text = ''] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
  if (!key) throw new UsageError(`"${assignment}" is not of the form KEY=VALUE.`);
  const [field = '', ...below] = key.split('.');
  const members = text
    .split(',')
    .map((member) => member.trim())
    .filter(Boolean);

  if (field === 'info') {
    body.info = withValue(body.info, below, infoValue(text));
  } else if (field === 'classification' && below.length === 1) {
    const all = Object.entries<string[]>({
      ...(body.classification ?? file?.classification),
      [below.join()]: members,
    });
    body.classification = Object.fromEntries(all.filter(([, values]) => values.length > 0));
  } else if (key === 'tags') {
    body.tags = members;
  } else {
    body[key] =
      text === ''
        ? null
        : NUMERIC_FIELDS.includes(key) && Number.isFinite(Number(text))
          ? Number(text)
          : text;
  }
}

/** JSON where it reads as JSON. A number that would not print back as typed, such as a long ID, stays text. */
function infoValue(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text || 'null');
    return typeof value === 'number' && String(value) !== text.replace(/(\.\d*?)0+$/, '$1').replace(/\.$/, '')
      ? text
      : value;
  } catch {
    return text;
  }
}
