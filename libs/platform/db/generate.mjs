// Writes the Prisma client, and the SQL migrations as a module so that they travel inside the bundle.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const require = createRequire(import.meta.url);

const models = readdirSync(here('prisma'))
  .filter((name) => name.endsWith('.prisma'))
  .map((name) => readFileSync(here(`prisma/${name}`), 'utf8'))
  .join('');
const generatedFrom = here(`src/generated/schema-${require('prisma/package.json').version}.txt`);

if (!existsSync(generatedFrom) || readFileSync(generatedFrom, 'utf8') !== models) {
  execFileSync(
    process.execPath,
    [require.resolve('prisma/build/index.js'), 'generate', '--schema', here('prisma')],
    {
      stdio: 'pipe',
      // Naming any existing file stops Prisma from downloading an engine that it does not use.
      env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' },
    },
  );
  writeFileSync(generatedFrom, models);
}

const migrations = readdirSync(here('migrations'))
  .map((file) => basename(file, '.sql'))
  .sort()
  .map((name) => ({ name, sql: readFileSync(here(`migrations/${name}.sql`), 'utf8') }));
writeFileSync(
  here('src/generated/migrations.ts'),
  `export const MIGRATIONS = ${JSON.stringify(migrations)};\n`,
);
