// An Nx plugin. It gives each app and library its targets, and makes a project of each folder of specs under test/.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path/posix';
import { fileURLToPath } from 'node:url';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const read = (path) => readFileSync(inRepository(path), 'utf8');

const ALIASES = JSON.parse(read('tsconfig.base.json')).compilerOptions.paths;
const SOURCE_ROOT = /^(apps|libs\/[^/]+)\/[^/]+/;
const IMPORTS = /(?<=\b(?:from|import|require)\s*\(?\s*')[^']+/g;

/** The Jest projects of the folders that need outside tools and data, which Nx cannot see and so does not cache. */
const WITH_TOOLS = {
  'test/interop': { jest: 'interop', inputs: ['everything'] },
  'test/browser': { jest: 'browser', inputs: [] },
  'test/cluster': {
    jest: 'cluster cluster-e2e',
    inputs: ['{workspaceRoot}/{test/e2e,helm,deploy}/**/*', '{workspaceRoot}/.dockerignore'],
  },
};

export const createNodes = [
  '{apps/*/project.json,libs/*/*/project.json,test/*/*.spec.ts}',
  (files) => {
    const apps = readdirSync(inRepository('apps'))
      .filter((name) => existsSync(inRepository(`apps/${name}/project.json`)))
      .map((name) => JSON.parse(read(`apps/${name}/project.json`)).name);
    const importsOf = memoised(filesImportedBy);
    return [...new Map(files.map((file) => [dirname(file), file]))].map(([root, file]) => [
      file,
      {
        projects: {
          [root]: SOURCE_ROOT.test(root)
            ? sourceProject(root, importsOf)
            : testProject(root, apps, importsOf),
        },
      },
    ]);
  },
];

// The build also generates source, which even a unit test or the linter may read.
const target = (command, inputs) => ({
  command,
  cache: true,
  dependsOn: [{ projects: 'workspace', target: 'build' }],
  inputs: ['default', ...inputs],
});
const lint = (root) => target(`eslint ${root}`, ['^production', 'linting']);

function sourceProject(root, importsOf) {
  const specs = specsIn(root);
  const inputs = ['testing', ...inputsReachedFrom(specs, root, importsOf)];
  const test = target(`jest --selectProjects unit --runInBand --testPathPatterns /${root}/`, inputs);
  return { tags: [`folder:${root}`], targets: { lint: lint(root), ...(specs.length > 0 && { test }) } };
}

/** These run the built command, and so depend on every app. */
function testProject(root, apps, importsOf) {
  const inputs = [
    '^production',
    'testing',
    '{workspaceRoot}/examples/**/*',
    ...inputsReachedFrom(specsIn(root), root, importsOf),
  ];
  const tier = WITH_TOOLS[root];
  const tests = tier
    ? {
        integration: {
          ...target(`jest --selectProjects ${tier.jest}`, [...inputs, ...tier.inputs]),
          cache: false,
          parallelism: false,
        },
      }
    : {
        test: {
          ...target(`jest --selectProjects e2e --testPathPatterns /${root}/`, inputs),
          parallelism: false,
        },
      };
  return {
    name: basename(root),
    implicitDependencies: apps,
    targets: { lint: target(`eslint ${root}`, ['linting']), ...tests },
  };
}

function specsIn(root) {
  return readdirSync(inRepository(root), { recursive: true })
    .filter((path) => path.endsWith('.spec.ts'))
    .map((path) => join(root, path.replaceAll('\\', '/')));
}

/**
 * What the specs load from outside their project. Nx's graph stops at test/support, which is no project: it imports
 * the libraries whose specs import it. A library counts whole, since its migrations and generator are not imported.
 */
function inputsReachedFrom(specs, root, importsOf) {
  const reached = new Set(specs);
  for (const file of reached) for (const imported of importsOf(file)) reached.add(imported);
  const patterns = reached.has('test/support/cli.ts') ? ['{apps,libs}/**/*'] : [];
  for (const file of reached) {
    if (file.startsWith(`${root}/`)) continue;
    patterns.push(SOURCE_ROOT.test(file) ? `${SOURCE_ROOT.exec(file)[0]}/**/*` : file);
  }
  const inputs = [...new Set(patterns)].sort().map((pattern) => `{workspaceRoot}/${pattern}`);
  return [...inputs, '!{workspaceRoot}/{apps,libs}/**/*.spec.ts'];
}

function filesImportedBy(file) {
  return (read(file).match(IMPORTS) ?? []).flatMap((name) => {
    if (!name.startsWith('.')) return ALIASES[name]?.map((path) => join(path)) ?? [];
    const path = join(dirname(file), name);
    const candidates = [
      `${path}.ts`,
      `${path}.tsx`,
      `${path}/index.ts`,
      ...(/\.\w+$/.test(path) ? [path] : []),
    ];
    return candidates.find((candidate) => existsSync(inRepository(candidate))) ?? [];
  });
}

function memoised(work) {
  const known = new Map();
  return (key) => known.get(key) ?? known.set(key, work(key)).get(key);
}
