// Reads each library's tables.ts, which says what tables it owns and what columns they have.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const REPOSITORY = fileURLToPath(new URL('../..', import.meta.url));

export function declaredTables() {
  return ['domain', 'platform']
    .flatMap((kind) => readdirSync(join(REPOSITORY, 'libs', kind)).map((name) => `libs/${kind}/${name}`))
    .flatMap((library) => {
      const file = join(REPOSITORY, library, 'src/tables.ts');
      const source = existsSync(file) ? readFileSync(file, 'utf8') : '';
      return Object.entries(membersOf(source, 'Tables')).map(([name, type]) => ({
        name,
        library,
        columns: membersOf(source, type),
      }));
    });
}

/** Each member's type, as it is written. */
function membersOf(source, name) {
  const [, indent, body = ''] =
    new RegExp(`^( *)(?:export )?interface ${name} {\n([^]*?)^\\1}`, 'm').exec(source) ?? [];
  return Object.fromEntries(
    [...body.matchAll(new RegExp(`^${indent}  (\\w+): ([^]*?);$`, 'gm'))].map(([, key, type]) => [key, type]),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(JSON.stringify(declaredTables()));
