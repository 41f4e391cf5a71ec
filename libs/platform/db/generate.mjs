// Writes the SQL migrations as a module so that they travel inside the bundle.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

const migrations = readdirSync(here('migrations'))
  .map((file) => basename(file, '.sql'))
  .sort()
  .map((name) => ({ name, sql: readFileSync(here(`migrations/${name}.sql`), 'utf8') }));
mkdirSync(here('src/generated'), { recursive: true });
writeFileSync(
  here('src/generated/migrations.ts'),
  `export const MIGRATIONS = ${JSON.stringify(migrations)};\n`,
);
