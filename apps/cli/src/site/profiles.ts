import type { DeidProfile } from '@larmor/contracts';
import { allOf, type LarmorClient } from '@larmor/sdk';
import { describeReading, readProfileOptions } from '../deid/profile-source';
import { UsageError } from '../terminal/errors';
import { note, printResult, table, warn } from '../terminal/output';
import { connect } from './connect';
import { resolveContainer } from './resolve';

interface ScopeOptions {
  site?: boolean;
}

export async function setProfile(
  args: string[],
  options: ScopeOptions & { lookupTable?: string },
): Promise<void> {
  const [source, path] = args.toReversed();
  if (!source || args.length !== (options.site ? 1 : 2)) {
    throw new UsageError(
      'Give a group or project, or --site, and then the profile: larmor deid set fw://lab/brain basic',
    );
  }
  const {
    text,
    lookupTable: lookup_table,
    reading,
  } = await readProfileOptions({
    profile: source,
    lookupTable: options.lookupTable,
  });
  const client = connect();
  const profile = await client.setDeidProfile({
    params: await scopeOf(client, path, options),
    body: { text, lookup_table },
  });
  profile.warnings.forEach(warn);
  profile.lookup_table?.notes.unshift(...(reading?.notes ?? []));
  printResult(profile, () => [
    `${title(profile)} now applies to all that arrives in ${path ?? 'this site'}. What is already stored is unchanged.`,
    ...(profile.lookup_table ? describeReading(profile.lookup_table) : []),
  ]);
}

export async function getProfile(
  path: string | undefined,
  options: ScopeOptions & { versions?: boolean },
): Promise<void> {
  const client = connect();
  const params = await scopeOf(client, path, options);
  if (options.versions) {
    const versions = await allOf((query) => client.listDeidProfileVersions({ params, query }));
    return printResult(versions, () =>
      table(versions.map(({ version, created, id, name }) => [String(version), created, id, name ?? ''])),
    );
  }
  const { profile } = await client.getDeidProfile({ params });
  note(
    profile
      ? `${title(profile)}, set on the ${profile.scope}.`
      : 'No profile is in force, so data is stored as it arrives.',
  );
  printResult(profile, () => profile?.text.trimEnd() ?? '');
}

export async function unsetProfile(path: string | undefined, options: ScopeOptions): Promise<void> {
  const client = connect();
  const params = await scopeOf(client, path, options);
  await client.unsetDeidProfile({ params });
  const { profile } = await client.getDeidProfile({ params });
  printResult(profile, () =>
    profile
      ? `${title(profile)}, set on the ${profile.scope}, now applies.`
      : 'No profile is in force now, so data is stored as it arrives.',
  );
}

async function scopeOf(
  client: LarmorClient,
  path: string | undefined,
  { site = false }: ScopeOptions,
): Promise<{ scope: string }> {
  if (site === (path !== undefined))
    throw new UsageError('Give either a path such as fw://GROUP/PROJECT, or --site.');
  return { scope: path ? (await resolveContainer(client, path)).id : 'site' };
}

function title({ name, version }: DeidProfile): string {
  return `${name ? `Profile "${name}"` : 'The profile'} (version ${version})`;
}
