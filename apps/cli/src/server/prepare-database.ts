import { ensureAdmin, type UserRow } from '@larmor/accounts';
import { ConfigError } from '@larmor/config';
import { isMigrated, migrate, readSetting, writeSettingOnce } from '@larmor/db';
import type { Platform } from './platform';

const FINGERPRINT = 'secret fingerprint';

/** Brings a new or older site's database up to this release, and gives its first admin. Safe to repeat. */
export async function prepareDatabase(platform: Platform, adminKey: string): Promise<UserRow> {
  const { config, db, secret } = platform;
  await migrate(config.database.url);
  await writeSettingOnce(db, FINGERPRINT, secret.fingerprint);
  await requirePreparedDatabase(platform);
  return ensureAdmin(db, adminKey);
}

export async function requirePreparedDatabase({ config, db, secret }: Platform): Promise<void> {
  const fingerprint = (await isMigrated(config.database.url)) && (await readSetting(db, FINGERPRINT));
  if (!fingerprint)
    throw new Error('The database is not at this release. "larmor admin migrate" brings it there.');
  // Under another secret, pseudonyms would change and known series would be stored a second time.
  if (fingerprint !== secret.fingerprint)
    throw new ConfigError('The site secret is not the one that this database was made with.');
}
