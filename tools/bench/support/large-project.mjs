// A project of any size, made by SQL in the image of a few files that were really imported.
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { withDatabase } from './database.mjs';
import { createProject, importFolder } from './site.mjs';
import { dicomFilesIn } from './source.mjs';

export const [TEMPLATE, LARGE] = ['fw://bench/template', 'fw://bench/large'];

/** Imports one file from each of the source's folders, and creates the project to fill. */
export async function importTemplate(larmor, source, home) {
  const samples = new Map(
    dicomFilesIn(source.folder)
      .sort()
      .map((path) => [dirname(path), path]),
  );
  const folder = join(home, 'samples');
  mkdirSync(folder);
  [...samples.values()]
    .slice(0, 20)
    .forEach((path, index) => copyFileSync(path, join(folder, `${index}.dcm`)));
  const template = await createProject(larmor, TEMPLATE, 'research');
  await importFolder(larmor, TEMPLATE, folder);
  return { template, project: await createProject(larmor, LARGE) };
}

/**
 * Runs the named parts of large-project.sql: the lists side by side, and the parts of a list in turn. The product's
 * triggers run. Indexes are built afterwards and foreign keys are not checked, which is many times quicker.
 */
export async function fillProject(site, project, files, lists) {
  const [, ...sections] = readFileSync(new URL('large-project.sql', import.meta.url), 'utf8')
    .replaceAll(':files', files)
    .replaceAll(':project', `'${project.id}'::uuid`)
    .replaceAll(':group', `'${project.parent_id}'::uuid`)
    .split(/^-- # /m);
  const parts = new Map(sections.map((text) => [/\w+/.exec(text)[0], `-- ${text}`]));
  const inTurn = (statements) =>
    withDatabase(site, async (db) => {
      await db.query(
        "SET session_replication_role = replica; SET work_mem = '256MB'; SET maintenance_work_mem = '512MB'",
      );
      while (statements.length > 0) await db.query(statements.shift());
    });
  const sideBySide = (statements) => Promise.all([inTurn(statements), inTurn(statements)]);

  const { rows: indexes } = await withDatabase(site, (db) =>
    db.query(`
      SELECT indexrelid::regclass AS name, pg_get_indexdef(indexrelid) AS definition, indrelid::regclass AS table
      FROM pg_index JOIN pg_class ON oid = indrelid WHERE relnamespace = 'public'::regnamespace AND NOT indisunique
      ORDER BY pg_get_indexdef(indexrelid) LIKE '%USING gin%' DESC`),
  );
  await inTurn([...indexes.map(({ name }) => `DROP INDEX ${name}`), parts.get('plan')]);
  await Promise.all(lists.map((names) => inTurn(names.map((name) => parts.get(name)))));
  await sideBySide(indexes.map(({ definition }) => definition));
  await sideBySide([...new Set(indexes.map(({ table }) => `VACUUM ANALYZE ${table}`))]);
  await inTurn(['DROP SCHEMA seed CASCADE', 'CHECKPOINT']);
}
