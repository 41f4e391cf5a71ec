import { LEVELS, type Container } from '@larmor/contracts';
import { allOf, type LarmorClient } from '@larmor/sdk';
import { formatSitePath, parseSitePath } from '@larmor/text';
import { resolve } from 'node:path';
import type { PersonFlags } from '../deid/person-flags';
import { requireReadable } from '../local/read-input';
import { runApi } from '../runs/run-api';
import { conclude } from '../runs/summary';
import { connect } from '../site/connect';
import { resolveProject, tryResolveTarget } from '../site/resolve';
import { UsageError } from '../terminal/errors';
import { note } from '../terminal/output';
import { localDecisionOf, localProfileOf } from './import-flags';
import { importLocalFiles } from './local-import';

interface UploadFlags extends PersonFlags {
  analysis?: string;
  deidProfile?: string;
  lookupTable?: string;
  vouch?: boolean;
  yes?: boolean;
}

export async function upload(args: string[], flags: UploadFlags): Promise<void> {
  const files = args.slice(0, -1);
  const segments = parseSitePath(args.at(-1) ?? '');
  if (files.length === 0 || segments.length < 2 || segments.length > LEVELS.length + 1) {
    throw new UsageError(
      'Give the files and then a project, subject, session or acquisition: larmor upload FILE... fw://GROUP/PROJECT',
    );
  }
  for (const file of files) {
    if (requireReadable(file, 'upload').isDirectory())
      throw new UsageError(`${file} is a folder. For a folder, use "larmor import run".`);
  }
  const profile = localProfileOf(flags);
  const decision = localDecisionOf(flags, profile);
  const client = connect();
  const project = await resolveProject(client, formatSitePath(segments.slice(0, 2)));
  const container = await ensurePath(client, project, segments, flags.analysis);
  const body = {
    project_id: project.id,
    container_id: container.id,
    conflict_strategy: 'update' as const,
    vouch: flags.vouch,
  };
  const run = await importLocalFiles(client, {
    body,
    paths: files.map((file) => resolve(file)),
    profile,
    decision,
    yes: flags.yes,
    wait: true,
  });
  const items = await allOf((page) =>
    client.listImportItems({ params: { id: run.id }, query: { ...page, status: 'done' } }),
  );
  const stored = items.flatMap(({ destination }) => destination ?? []);
  await conclude(runApi(client, 'import'), run, undefined, {
    json: { stored },
    lines: stored.map((path) => `Stored ${path}`),
  });
}

async function ensurePath(
  client: LarmorClient,
  project: Container,
  segments: string[],
  analysis?: string,
): Promise<Container> {
  const labels = analysis === undefined ? segments : [...segments, analysis];
  let container = project;
  for (const [index, label] of labels.slice(2).entries()) {
    const path = formatSitePath(labels.slice(0, index + 3));
    const type = index + 2 === segments.length ? ('analysis' as const) : undefined;
    const existing = await tryResolveTarget(client, path);
    if (existing?.file)
      throw new UsageError(`${path} is a file. To replace it, upload a file of that name to its container.`);
    if (type && existing && existing.container.type !== type)
      throw new UsageError(`--analysis: ${path} is a ${existing.container.type}. Choose another label.`);
    container =
      existing?.container ??
      (await client.createContainer({ body: { parent_id: container.id, label, type } }));
    if (!existing) note(`Created the ${container.type} ${path}`);
  }
  return container;
}
