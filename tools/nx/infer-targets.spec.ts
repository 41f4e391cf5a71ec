import { runNx } from '../../test/support/nx';

const LEAF = 'libs/engines/patterns/src/index.ts';
const SPEC = 'libs/engines/text/src/text.spec.ts';
const MIGRATION = 'libs/platform/db/migrations/new.sql';
const TABLES = 'libs/domain/jobs/src/tables.ts';
const CONSOLE = 'apps/console/src/main.tsx';
const PAGE = 'docs/import.md';
const FOR_EVERY_TEST = [
  'test/support/scratch.ts',
  'jest.config.mjs',
  'tools/build.mjs',
  'package-lock.json',
  '.swcrc',
];

let affected;
beforeAll(async () => {
  const files = [LEAF, SPEC, MIGRATION, TABLES, CONSOLE, PAGE, 'eslint.config.mjs', ...FOR_EVERY_TEST];
  const explanation = await runNx(
    'affected',
    '--targets=build,lint,test,integration',
    `--files=${files}`,
    '--explain=stdout',
  );
  ({ affected } = JSON.parse(explanation));
});

const tasksAfter = (changed) =>
  Object.keys(affected).filter((task) => affected[task].some(({ file }) => file === changed));

it("runs a leaf engine's own tasks, its dependants' and the built command's, and no others", () => {
  const tasks = tasksAfter(LEAF);
  expect(tasks).toEqual(
    expect.arrayContaining([
      ...['patterns:test', 'patterns:lint', 'intake:test', 'intake:lint', 'cli:lint', 'workspace:build'],
      ...['e2e:test', 'embedded:test', 'compatibility:test', 'cluster:integration', 'browser:integration'],
    ]),
  );
  expect(tasks.filter((task) => /^(text|dicom|archive|db|storage|sdk):/.test(task))).toEqual([]);
});

it("runs only its own project's tests after a change to a spec, and none of the product's after one to the manual", () => {
  const ofProduct = (file) => tasksAfter(file).filter((task) => !/^workspace:(lint|test)$/.test(task));
  expect([ofProduct(SPEC), ofProduct(PAGE)]).toEqual([['text:lint', 'text:test'], ['interop:integration']]);
});

it.each(FOR_EVERY_TEST)('runs every test after a change to %s', (file) => {
  const tests = Object.keys(affected).filter((task) => /:(test|integration)$/.test(task));
  expect(tests.length).toBeGreaterThan(25);
  expect(tasksAfter(file)).toEqual(expect.arrayContaining(tests));
});

it.each([
  [MIGRATION, ['db:test', 'bus:test', 'compatibility:test', 'workspace:build']],
  [TABLES, ['db:test', 'audit:lint']],
  [CONSOLE, ['e2e:test', 'workspace:build']],
  ['eslint.config.mjs', ['text:lint', 'e2e:lint', 'workspace:test']],
])('sees what needs %s without importing it', (file, tasks) => {
  expect(tasksAfter(file)).toEqual(expect.arrayContaining(tasks));
});
