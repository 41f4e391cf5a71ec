import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import { readdirSync } from 'node:fs';
import tseslint from 'typescript-eslint';
import { tableOwnership } from './tools/lint/table-ownership.mjs';

const LIBRARIES = ['type:engine', 'type:contracts', 'type:platform', 'type:domain'];
const FRAMEWORKS = ['@nestjs/*', 'kysely', 'nats', 'pg', 'minio'];

/** A domain library may import only those in the rows above its own. One that is in no row may import none. */
const DOMAIN_ORDER = [
  ['audit', 'hierarchy'],
  ['accounts', 'profiles', 'storages', 'runs'],
  ['imports', 'exports', 'withdrawals'],
  ['jobs'],
  ['datasets', 'pacs', 'webhooks'],
  ['backup'],
];
/** They know nothing of imaging, so the platform may use them too. */
const UTILITIES = ['folder:libs/engines/text', 'folder:libs/engines/concurrency'];

const domainConstraints = readdirSync(new URL('libs/domain', import.meta.url)).map((name) => {
  const row = DOMAIN_ORDER.findIndex((names) => names.includes(name));
  const above = DOMAIN_ORDER.slice(0, Math.max(row, 0)).flat();
  return {
    sourceTag: `folder:libs/domain/${name}`,
    onlyDependOnLibsWithTags: [
      'type:engine',
      'type:contracts',
      'type:platform',
      ...above.map((other) => `folder:libs/domain/${other}`),
    ],
  };
});

const boundaries = ({ cliMayImport = [], allow = [] } = {}) => ({
  '@nx/enforce-module-boundaries': [
    'error',
    {
      allow,
      checkDynamicDependenciesExceptions: ['^@larmor/'],
      depConstraints: [
        {
          sourceTag: 'type:engine',
          onlyDependOnLibsWithTags: ['type:engine'],
          bannedExternalImports: FRAMEWORKS,
        },
        { sourceTag: 'type:contracts', onlyDependOnLibsWithTags: ['type:engine'] },
        { sourceTag: 'type:sdk', onlyDependOnLibsWithTags: ['type:contracts'] },
        {
          sourceTag: 'type:platform',
          onlyDependOnLibsWithTags: ['type:contracts', 'type:platform', ...UTILITIES],
        },
        ...domainConstraints,
        { sourceTag: 'type:service', onlyDependOnLibsWithTags: LIBRARIES },
        {
          sourceTag: 'type:console',
          onlyDependOnLibsWithTags: ['type:engine', 'type:contracts', 'type:sdk'],
        },
        {
          sourceTag: 'type:cli',
          onlyDependOnLibsWithTags: ['type:engine', 'type:contracts', 'type:sdk', ...cliMayImport],
        },
      ],
    },
  ],
});

export default defineConfig(
  { ignores: ['dist', '.nx', '.tools', '**/generated'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{apps,libs/*}/*/src/**/*.{ts,tsx}'],
    ignores: ['**/*.spec.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { larmor: { rules: { 'table-ownership': tableOwnership } } },
    rules: {
      'larmor/table-ownership': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: ['{apps,libs/*}/*/src/**/*.{ts,tsx}'], plugins: { '@nx': nx }, rules: boundaries() },
  {
    // It implements the engine's interface to a dataset's folder.
    files: ['libs/platform/external-storage/src/**/*.ts'],
    rules: boundaries({ allow: ['@larmor/dataset-engine'] }),
  },
  {
    // Reading and writing the user's own folders is no way to reach a site.
    files: ['apps/cli/src/**/*.ts'],
    rules: boundaries({ allow: ['@larmor/config', '@larmor/external-storage'] }),
  },
  {
    // The one place that composes the services and so may import them.
    files: ['apps/cli/src/server/**/*.ts'],
    rules: boundaries({ cliMayImport: LIBRARIES, allow: ['^@larmor/[a-z]+-service$'] }),
  },
  {
    // A second way in would sooner or later pass what the first holds.
    files: ['{apps,libs/*}/*/src/**/*.{ts,tsx}'],
    ignores: ['libs/engines/{deid,intake}/**', '**/*.spec.ts', '**/spec-support.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['deidentify', 'deidentifyFile'].map((property) => ({
          property,
          message: 'Files go through a profile only by stageUnit or stageFile of @larmor/intake.',
        })),
      ],
    },
  },
  {
    // The console reaches the site only through the SDK, and never treats text as markup.
    files: ['apps/console/src/**/*.{ts,tsx}'],
    languageOptions: { globals: globals.browser },
    rules: {
      'no-restricted-globals': ['error', 'fetch', 'XMLHttpRequest', 'WebSocket', 'EventSource'],
      'no-restricted-syntax': ['error', '[name=/^(dangerouslySetInnerHTML|innerHTML|outerHTML)$/]'],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    // Tests beside the source share test/support, which is no project.
    files: ['**/*.spec.ts', 'test/**'],
    languageOptions: { globals: globals.jest },
    rules: { '@nx/enforce-module-boundaries': 'off' },
  },
);
