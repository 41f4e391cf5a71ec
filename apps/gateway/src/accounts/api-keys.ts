import { lockName, type Database } from '@larmor/db';
import { createHash, randomBytes } from 'node:crypto';

export const FIRST_ADMIN = 'admin';

export function newApiKey(): string {
  return `larmor_${randomBytes(32).toString('base64url')}`;
}

/** Keys are long and random, so a fast hash is as safe as a slow one. */
export function hashApiKey(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}

/** Makes `key` a key of the site admin named `admin`, unless the site has seen it before: a revoked key stays revoked. */
export async function ensureAdmin(db: Database, key: string): Promise<void> {
  await db.inTransaction(async (tx) => {
    await lockName(tx, 'first admin');
    const { id } = await tx.user.upsert({
      where: { name: FIRST_ADMIN },
      create: { name: FIRST_ADMIN, siteAdmin: true },
      update: {},
    });
    await tx.apiKey.createMany({
      data: { userId: id, label: 'set-up', hash: hashApiKey(key) },
      skipDuplicates: true,
    });
  });
}
