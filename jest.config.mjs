import { readFileSync } from 'node:fs';

const readJson = (name) => JSON.parse(readFileSync(new URL(name, import.meta.url), 'utf8'));
const { paths } = readJson('tsconfig.base.json').compilerOptions;
// Each test file loads its packages afresh, so each is loaded only once it is used.
const swc = { ...readJson('.swcrc'), module: { type: 'commonjs', lazy: true } };

const tier = (displayName, testMatch, extra = {}) => ({
  displayName,
  testMatch,
  roots: ['<rootDir>/apps', '<rootDir>/libs', '<rootDir>/test', '<rootDir>/tools'],
  testEnvironment: 'node',
  testEnvironmentOptions: { globalsCleanup: 'off' },
  // saxen is published only as an ES module.
  transform: { '\\.ts$|/saxen/': ['@swc/jest', swc] },
  transformIgnorePatterns: ['/node_modules/(?!saxen/)'],
  moduleNameMapper: Object.fromEntries(
    Object.entries(paths).map(([name, [entry]]) => [`^${name}$`, `<rootDir>/${entry}`]),
  ),
  ...extra,
});

// These vary the rules or limits, or ask only the gateway, along paths that other scenarios take through the cluster.
const SAME_IN_BOTH_MODES = [
  'import-rules',
  'import-archives',
  'export-rules',
  'browse',
  'console-api',
  'access',
  'sign-in',
  'gear-limits',
  'webhook-scenario',
];

export default {
  // Generous, because it only stops a hang: no test here measures speed.
  testTimeout: 180_000,
  // For two cores, since tests also wait on timers and disks.
  maxWorkers: 4,
  testSequencer: '<rootDir>/test/support/long-suites-first.mjs',
  globalSetup: '<rootDir>/test/support/global-setup.mjs',
  projects: [
    tier('unit', ['<rootDir>/(apps|libs|tools)/**/*.spec.ts']),
    tier('e2e', ['<rootDir>/test/e2e/**/*.spec.ts'], {
      globalSetup: '<rootDir>/test/support/start-shared-site.mjs',
      globalTeardown: '<rootDir>/test/support/stop-shared-site.mjs',
      globals: { sharesEmbeddedSite: true },
    }),
    tier('e2e', ['<rootDir>/test/(embedded|compatibility)/**/*.spec.ts']),
    tier('interop', ['<rootDir>/test/interop/**/*.spec.ts']),
    tier('browser', ['<rootDir>/test/browser/**/*.spec.ts']),
    tier('cluster', ['<rootDir>/test/cluster/**/*.spec.ts']),
    tier('cluster-e2e', ['<rootDir>/test/e2e/**/*.spec.ts'], {
      testPathIgnorePatterns: process.env.LARMOR_TEST_EXHAUSTIVE
        ? []
        : SAME_IN_BOTH_MODES.map((name) => `/${name}.spec.ts`),
      globalSetup: '<rootDir>/test/cluster/support/start-shared-cluster.mjs',
      globalTeardown: '<rootDir>/test/cluster/support/stop-shared-cluster.mjs',
      setupFiles: ['<rootDir>/test/cluster/support/use-shared-cluster.ts'],
    }),
  ],
};
