// Where jobs reach the site, when no setting says so: where a gateway last listened.
import type { Queries } from '@larmor/db';

const name = 'gateway address';

export async function recordSiteAddress(db: Queries, value: string): Promise<void> {
  await db.$executeRaw`INSERT INTO setting VALUES (${name}, ${value}) ON CONFLICT (name) DO UPDATE SET value = excluded.value`;
}

export async function recordedSiteAddress(db: Queries): Promise<string> {
  return (await db.setting.findUniqueOrThrow({ where: { name } })).value;
}
