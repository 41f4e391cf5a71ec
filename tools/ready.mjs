// Installs and builds whatever is missing or stale, so that any npm script works first thing in a fresh clone.
// It runs before node_modules exists, so it imports only Node's own modules.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const BUILD_SETTINGS = [
  'package.json',
  'package-lock.json',
  'tsconfig.base.json',
  '.swcrc',
  'tools/build.mjs',
  'tools/compiled-workers.mjs',
  'tools/late-packages.mjs',
  'tools/named-exports.mjs',
];

function fingerprint(files) {
  const hash = createHash('sha256');
  for (const file of files.sort()) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

async function whenStale(stamp, inputs, work) {
  const current = fingerprint(inputs);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;
  await work();
  writeFileSync(stamp, current);
}

function isInstalled() {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  return Object.entries(packages).every(([folder, { version, optional }]) => {
    if (!folder || optional) return true;
    const manifest = join(folder, 'package.json');
    return existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version;
  });
}

function install() {
  console.error('Installing dependencies…');
  // The explicit flags undo what an outer `npm install --global` or `npm pack --dry-run` passes down.
  const flags = [
    '--ignore-scripts',
    '--include=dev',
    '--global=false',
    '--dry-run=false',
    '--no-audit',
    '--no-fund',
  ];
  execFileSync('npm', ['ci', '--loglevel=error', ...flags], {
    stdio: ['ignore', process.stderr, process.stderr],
    shell: process.platform === 'win32',
  });
}

function sourceFiles() {
  return ['apps', 'libs']
    .flatMap((root) => readdirSync(root, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && !entry.name.endsWith('.spec.ts'))
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((file) => !/[\\/]generated[\\/]/.test(file));
}

if (!isInstalled()) install();
await whenStale('dist/.stamp', [...sourceFiles(), ...BUILD_SETTINGS], async () => {
  console.error('Building…');
  const { build } = await import('./build.mjs');
  await build();
});
