import { describeReadings } from '@larmor/patterns';
import type { LarmorClient } from '@larmor/sdk';
import { requireReadable } from '../local/read-input';
import { cancellable, follow } from '../runs/follow';
import { locate } from '../runs/location';
import { runApi, type AnyRun } from '../runs/run-api';
import { readRecord } from '../runs/run-record';
import { conclude, reportFormatOf } from '../runs/summary';
import { connect } from '../site/connect';
import { resolveProject } from '../site/resolve';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { printResult } from '../terminal/output';
import { previewOf } from './dry-run';
import { localDecisionOf, readImportSettings, type ImportFlags } from './import-flags';
import { importLocalFiles, type LocalImport } from './local-import';

type Request = Omit<LocalImport, 'wait' | 'yes'>;

export async function runImport(flags: ImportFlags): Promise<void> {
  const { rules, compiled, options, profile } = await readImportSettings(flags);
  const client = connect();
  const project = await resolveProject(client, flags.project ?? '');
  const { path, storage_id, prefix } = await locate(client, flags.storage ?? '', options.prefix, true);
  if (profile && !path)
    throw new UsageError(
      'The site reads a storage itself, so a profile here would never see the files. Use "larmor deid set".',
    );
  const unpack_source = path && !requireReadable(path, '--storage').isDirectory() ? true : undefined;
  const body = {
    ...options,
    project_id: project.id,
    rules,
    storage_id,
    prefix,
    unpack_source,
    dry_run: flags.dryRun,
    limit: flags.limit,
  };
  await carryOut(
    client,
    { body, paths: path ? [path] : [], profile },
    flags,
    describeReadings(compiled.filters),
  );
}

export async function rerunImport(id: string, flags: ImportFlags): Promise<void> {
  const client = connect();
  const { project_id, description, options } = await client.getImport({ params: { id } });
  if (options.vouch)
    throw new UsageError(
      'Those files were vouched for as they were then. Use "larmor upload --vouch" again.',
    );
  const { paths = [], profile } = readRecord(id) ?? {};
  if (!options.storage_id && paths.length === 0)
    throw new UsageError(
      'That import read a folder, and was not made from this computer. Use "larmor import run".',
    );
  for (const path of paths) requireReadable(path, 'The source');
  await carryOut(
    client,
    { body: { ...options, project_id, description: description ?? undefined }, paths, profile },
    flags,
    [],
  );
}

async function carryOut(
  client: LarmorClient,
  request: Request,
  { report, yes, ...flags }: ImportFlags,
  readings: string[],
): Promise<void> {
  if (report) reportFormatOf(report);
  const decision = localDecisionOf(flags, request.profile);
  const api = runApi(client, 'import');
  const wait = flags.wait || request.body.dry_run === true;
  let run: AnyRun;
  if (request.body.storage_id) {
    const { id } = (run = await client.createImport({ body: request.body }));
    if (wait) run = await cancellable(api, id, (signal) => follow(api, id, signal));
  } else {
    run = await importLocalFiles(client, { ...request, yes, decision, wait });
  }
  if (!wait && run.status !== 'cancelled') return printResult(run, ({ id }) => id);
  await conclude(
    api,
    run,
    report,
    request.body.dry_run ? await previewOf(client, run.id, readings) : undefined,
  );
  if (request.body.unpack_source && isLeftOut(run)) process.exitCode = EXIT_FAILED;
}

/** Whether none of a source is in the project, for a reason other than the user's own filters. */
function isLeftOut({ counts, reasons }: AnyRun): boolean {
  const isThere = reasons.some(({ code }) => code === 'duplicate' || code.endsWith('-conflict'));
  const isUnwanted = reasons.some(({ code }) => code === 'filtered');
  return counts.skipped > 0 && counts.skipped === counts.total && !isThere && !isUnwanted;
}
