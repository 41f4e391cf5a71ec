// A backup is a folder: backup.json, the database's rows in one file, the site's secrets, and store/ as a site has it.
import { isFromNewerRelease } from '@larmor/db';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';

export class BackupError extends Error {}

export const FORMAT = 1;
export const MANIFEST = 'backup.json';
export const STORE = 'store/';

const manifestSchema = z.object({
  format: z.literal(FORMAT),
  release: z.string(),
  /** Of the site's secret. */
  fingerprint: z.string(),
  created: z.string(),
  migrations: z.array(z.string()),
  database: z.object({ key: z.string().regex(/^database\/[\w.-]+$/), sha256: z.string() }),
});
export type BackupManifest = z.infer<typeof manifestSchema>;

/** It is written last, so a folder that has one holds a whole backup. */
export async function readManifest(folder: string): Promise<BackupManifest> {
  const file = join(folder, MANIFEST);
  const text = await readFile(file, 'utf8').catch(({ code }: NodeJS.ErrnoException) => {
    throw new BackupError(
      code === 'ENOENT'
        ? `${folder} has no ${MANIFEST}, so it is no finished backup.`
        : `${file} cannot be read (${code}).`,
    );
  });
  const found = parsedOrNothing(text);
  const { data } = manifestSchema.safeParse(found);
  if (Number(Object(found).format) > FORMAT || isFromNewerRelease(data?.migrations ?? []))
    throw new BackupError(`A newer Larmor made the backup in ${folder}. Upgrade to open it.`);
  if (!data) throw new BackupError(`${file} is damaged.`);
  return data;
}

function parsedOrNothing(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
