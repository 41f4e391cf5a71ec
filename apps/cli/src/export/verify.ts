import { inParallel } from '@larmor/concurrency';
import type { VerifiedItem } from '@larmor/contracts';
import { folderUrl, openStorage, verify, wasDelivered } from '@larmor/external-storage';
import { pagesOf, type LarmorClient } from '@larmor/sdk';
import { countOf } from '@larmor/text';
import { resolve } from 'node:path';
import { requireReadable } from '../local/read-input';
import { readRecord } from '../runs/run-record';
import { connect } from '../site/connect';
import { EXIT_FAILED, UsageError } from '../terminal/errors';
import { printResult, table } from '../terminal/output';

export async function verifyExport(id: string, dir: string | undefined): Promise<void> {
  const client = connect();
  const { options, status, counts } = await client.getExport({ params: { id } });
  const folder = dir ?? (options.storage_id ? undefined : readRecord(id)?.paths[0]);
  if (!folder && !options.storage_id)
    throw new UsageError(
      'That export was not made from this computer. Give its folder: larmor export verify ID DIR',
    );
  if (folder && !requireReadable(folder, 'DIR').isDirectory())
    throw new UsageError(`${folder} is not a folder. Unzip it, and give the folder.`);

  let intact = 0;
  const problems: VerifiedItem[] = [];
  for await (const items of folder
    ? verifyFolder(client, id, resolve(folder))
    : pagesOf((query) => client.verifyExport({ params: { id }, query }))) {
    for (const item of items) {
      if (item.status === 'intact') intact++;
      else problems.push(item);
    }
  }
  const isWhole = status === 'completed' && counts.failed === 0;
  if (problems.length > 0 || !isWhole) process.exitCode = EXIT_FAILED;
  printResult({ id, intact, problems, export_was_whole: isWhole }, () => [
    ...table(problems.map((item) => [item.status, item.path])),
    `${countOf(intact, 'file')} intact, ${problems.length} not.${isWhole ? '' : ' The export itself did not write every file.'}`,
  ]);
}

async function* verifyFolder(
  client: LarmorClient,
  id: string,
  folder: string,
): AsyncGenerator<VerifiedItem[]> {
  const storage = await openStorage(folderUrl(folder), { followLinksOut: true });
  for await (const items of pagesOf((query) => client.listExportItems({ params: { id }, query }))) {
    const verified: VerifiedItem[] = [];
    await inParallel(
      items.filter(wasDelivered),
      4,
      async (item) => void verified.push(await verify(storage, item)),
    );
    yield verified.sort((a, b) => Number(a.path > b.path) - Number(a.path < b.path));
  }
}
