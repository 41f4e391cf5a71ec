// Single values that a site notes about itself.
import type { Queries } from './database';

export async function readSetting(db: Queries, name: string): Promise<string | undefined> {
  return (await db.selectFrom('setting').select('value').where('name', '=', name).executeTakeFirst())?.value;
}

export async function writeSetting(db: Queries, name: string, value: string): Promise<void> {
  await db
    .insertInto('setting')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute();
}

/** The first value stays. */
export async function writeSettingOnce(db: Queries, name: string, value: string): Promise<void> {
  await db
    .insertInto('setting')
    .values({ name, value })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

/** True for whoever changed it, which is only one of those who write the same value at once. */
export async function changeSetting(db: Queries, name: string, value: string): Promise<boolean> {
  const changed = await db
    .insertInto('setting')
    .values({ name, value })
    .onConflict((conflict) =>
      conflict.column('name').doUpdateSet({ value }).where('setting.value', '<>', value),
    )
    .returning('name')
    .execute();
  return changed.length > 0;
}
