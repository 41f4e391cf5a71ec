// Lints lines that are in no file, with the repository's own configuration.
import { NX_ENV, runNx } from '../../test/support/nx';
import { output, REPOSITORY } from '../../test/support/outside';

const [RUNS, JOBS, APP] = ['libs/domain/runs', 'libs/domain/jobs', 'apps/gateway'];
const FOREIGN = /^The table run belongs to libs\/domain\/runs\./;
const IN_APP = /^An app does not query/;

const TABLE_CASES = [
  [RUNS, "db.selectFrom('run')"],
  [RUNS, 'sql`UPDATE run SET status = ${status}`'],
  [JOBS, "db.selectFrom('job').innerJoin('job as other', 'run', 'id')"],
  [JOBS, "Buffer.from('run'), 'It has a run.'"],
  ['libs/engines/dataset-engine', '`SELECT * FROM run`'],
  [JOBS, "db.selectFrom('run')", FOREIGN],
  [JOBS, "db.selectFrom(['job', 'run as r'])", FOREIGN],
  [JOBS, "db.updateTable('run')", FOREIGN],
  [JOBS, "db.deleteFrom('job').using('run')", FOREIGN],
  [JOBS, "db.selectFrom('job').leftJoin('run', 'a', 'b')", FOREIGN],
  [JOBS, "insertRows(db, 'run', rows)", FOREIGN],
  [JOBS, 'sql`SELECT ${id} FROM job j, "run" r`', FOREIGN],
  [JOBS, "client.query('TRUNCATE run')", FOREIGN],
  ['libs/domain/runs-archive', "db.selectFrom('run')", FOREIGN],
  ['libs/platform/bus', "db.insertInto('run')", FOREIGN],
  [APP, 'sql`SELECT FROM run`', FOREIGN],
  [APP, 'db.selectFrom(table)', IN_APP],
  [APP, "import { sql } from 'kysely'", IN_APP],
];

const REFUSED = /can only depend on|Circular dependency|Imports of apps|not allowed to import/;
const IMPORT_CASES = [
  ['libs/engines/deid', '@larmor/dicom'],
  ['libs/engines/deid', '@larmor/config', REFUSED],
  ['libs/engines/deid', '@larmor/contracts', REFUSED],
  ['libs/platform/threads', '@larmor/contracts'],
  ['libs/platform/threads', '@larmor/text'],
  ['libs/platform/threads', '@larmor/deid', REFUSED],
  ['libs/platform/threads', '@larmor/audit', REFUSED],
  ['libs/api/sdk', '@larmor/config', REFUSED],
  [JOBS, '@larmor/deid'],
  [JOBS, '@larmor/threads'],
  [JOBS, '@larmor/imports'],
  [JOBS, '@larmor/sdk', REFUSED],
  ['libs/domain/storages', '@larmor/profiles', REFUSED],
  ['libs/domain/accounts', '@larmor/webhooks', REFUSED],
  [APP, '@larmor/backup'],
  [APP, '@larmor/deid-service', REFUSED],
].map(([project, name, refusal]) => [project, `import { thing } from '${name}'`, refusal]);

const LINT = `
  import { ESLint } from 'eslint';
  const eslint = new ESLint({
    overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
    ruleFilter: ({ ruleId }) => /table-ownership|module-boundaries/.test(ruleId),
  });
  const found = {};
  for (const [project, code] of JSON.parse(process.argv[1])) {
    const [{ messages }] = await eslint.lintText(code, { filePath: project + '/src/example.ts' });
    found[project + code] = messages.map(({ message }) => message);
  }
  console.log(JSON.stringify(found));`;

let found;
beforeAll(async () => {
  // The rule on imports reads the graph that this leaves.
  await runNx('show', 'projects');
  const args = ['--input-type=module', '-e', LINT, JSON.stringify([...TABLE_CASES, ...IMPORT_CASES])];
  found = JSON.parse(await output(process.execPath, args, { cwd: REPOSITORY, env: NX_ENV }));
});

describe.each([
  ['table ownership', TABLE_CASES],
  ['the order of libraries', IMPORT_CASES],
])('%s', (_, cases) => {
  it.each(cases.filter(([, , refusal]) => !refusal).map((row) => row.slice(0, 2)))(
    'lets %s have %s',
    (project, code) => {
      expect(found[project + code]).toEqual([]);
    },
  );

  it.each(cases.filter(([, , refusal]) => refusal))('does not let %s have %s', (project, code, refusal) => {
    expect(found[project + code]).toEqual([expect.stringMatching(refusal)]);
  });
});
