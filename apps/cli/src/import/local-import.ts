// An import whose source is on this computer.
import { ImportRules, type Decision } from '@larmor/intake';
import type { LarmorClient } from '@larmor/sdk';
import { countOf } from '@larmor/text';
import { randomBytes } from 'node:crypto';
import { walkFolder } from '../local/walk-folder';
import { cancellable, follow } from '../runs/follow';
import { RunJournal } from '../runs/journal';
import { runApi, type AnyRun } from '../runs/run-api';
import { readRecord, saveRecord, type RunRecord } from '../runs/run-record';
import { note, warn } from '../terminal/output';
import { asTheyAre, coverage, type SourceEntry } from './outgoing';
import { interruptedImport } from './resume';
import { sendFiles } from './send-files';

export type ImportBody = Parameters<LarmorClient['createImport']>[0]['body'];

export interface LocalImport extends Pick<RunRecord, 'paths' | 'profile'> {
  body: ImportBody;
  yes?: boolean;
  /** On whoever the profile would hold as possibly another person. */
  decision?: Decision;
  wait: boolean;
}

export async function importLocalFiles(
  client: LarmorClient,
  { paths, profile: profileSource, yes, decision, wait, ...request }: LocalImport,
): Promise<AnyRun> {
  // Loaded only when needed, since most imports leave de-identification to the site.
  const profile =
    profileSource &&
    (await (
      await import('./local-profile')
    ).LocalProfile.load(profileSource, { decision, isTrial: request.body.dry_run }, request.body.vouch));
  if (!yes && !request.body.dry_run) await profile?.confirmIfDoubled(client, request.body.project_id);
  const body = { ...request.body, local_deid: profile?.summary };
  const rules = body.container_id ? undefined : new ImportRules(body.rules ?? []);
  if (profile && rules?.placesByPath)
    warn("The rules read the source's paths, so those are sent to the site as they are.");

  const journal = new RunJournal({ body, paths, profileSource });
  const earlier = await interruptedImport(client, journal.abandonedId());
  if (earlier)
    note(
      `Resuming import ${earlier.run.id}, which already has ${countOf(earlier.run.counts.total, 'file')}.`,
    );
  const { id } = earlier?.run ?? (await client.createImport({ body }));
  const pathKey = readRecord(id)?.pathKey ?? randomBytes(32).toString('hex');
  journal.record(id);
  saveRecord(id, {
    kind: 'import',
    paths: body.dry_run ? [] : paths,
    profile: profileSource,
    pathKey: profile && pathKey,
  });

  function* remaining(): Generator<SourceEntry> {
    let room = body.limit ?? Infinity;
    for (const root of paths) {
      for (const entry of walkFolder(root)) {
        if (room-- <= 0) return;
        if (!earlier?.isReceived(entry)) yield entry;
      }
    }
  }
  // The source is walked twice, to count and then to send, so that no list of it is held.
  const total = { files: 0, bytes: 0 };
  for (const entry of remaining())
    [total.files, total.bytes] = [total.files + 1, total.bytes + coverage(entry).bytes];
  const unpacking = body.unpack_source ? 'source' : 'for-dicom';
  const files = profile
    ? (await import('./cleaned-files')).cleanedFiles(remaining(), { profile, rules, unpacking, pathKey })
    : asTheyAre(remaining(), rules, unpacking);

  const api = runApi(client, 'import');
  return cancellable(api, id, async (signal) => {
    await sendFiles(client, id, files, total, signal).finally(() => profile?.finish());
    const sealed = await client.sealImport({ params: { id }, signal });
    journal.clear();
    return wait ? follow(api, id, signal) : sealed;
  });
}
