// Bundles the command, the demo, the SDK and every *.worker.ts into one flat folder, with the console and the SDK's types.
// Run directly as `node tools/build.mjs [FOLDER]`, it builds there whether or not anything changed.
import { transformFile } from '@swc/core';
import esbuild from 'esbuild';
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileWorkers } from './compiled-workers.mjs';
import { latePackages } from './late-packages.mjs';
import { namedExports } from './named-exports.mjs';

const SDK = 'libs/api/sdk/src/index.ts';
const SDK_SOURCES = ['libs/api/contracts', 'libs/api/sdk', 'libs/engines/fields', 'libs/engines/text'];

// esbuild alone drops the decorator metadata that Nest injects by.
const swc = {
  name: 'swc',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      if (!readFileSync(path, 'utf8').includes("from '@nestjs/")) return undefined;
      const { code } = await transformFile(path, { sourceMaps: 'inline' });
      return { contents: code, loader: 'js' };
    });
  },
};

// The hundreds of files of the first four load slower than the same code in the bundle.
// The last is published only as a module, which the bundle could not require.
const BUNDLED_PACKAGES = ['commander', 'yaml', 'zod', 'kysely', 'openid-client'];

function externalPackages() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  return Object.keys(dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name));
}

/** A library whose source is partly generated has a generate.mjs, which writes to its src/generated. */
async function generate() {
  const libraries = readdirSync('libs').flatMap((kind) =>
    readdirSync(join('libs', kind)).map((name) => join('libs', kind, name)),
  );
  for (const library of libraries) {
    const script = resolve(library, 'generate.mjs');
    if (existsSync(script)) await import(pathToFileURL(script).href);
  }
}

function entryPoints() {
  const workers = readdirSync('apps', { recursive: true }).filter((file) => file.endsWith('.worker.ts'));
  return {
    larmor: 'apps/cli/src/launcher.ts',
    command: 'apps/cli/src/main.ts',
    sdk: SDK,
    demo: 'apps/cli/src/demo/demo.ts',
    ...Object.fromEntries(workers.map((file) => [basename(file, '.ts'), join('apps', file)])),
  };
}

/** esbuild leaves such characters in regular expressions, and one is enough to make Node load a bundle far slower. */
function escapeBeyondAscii(file) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/[\x80-\uffff]/g, escaped));
}

/** A command that loads what most do, and then finds no site. */
function saveCodeCache(outdir) {
  const env = { LARMOR_SAVE_CODE_CACHE: '1', HOME: resolve(outdir), USERPROFILE: resolve(outdir) };
  spawnSync(process.execPath, [join(outdir, 'larmor.js'), 'import', 'list'], { env });
}

/** For what takes longer than all the rest and changes less often: the last build is kept. */
async function buildCached(name, roots, make, outdir) {
  const sources = roots
    .flatMap((root) => readdirSync(root, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile() && !entry.name.endsWith('.spec.ts'))
    .map((entry) => join(entry.parentPath, entry.name));
  const hash = createHash('sha256');
  for (const file of [...sources.sort(), 'package-lock.json', 'tools/build.mjs'])
    hash.update(file).update(readFileSync(file));
  const cache = resolve(`node_modules/.cache/larmor-${name}`);
  const [built, stamp, current] = [join(cache, 'built'), join(cache, 'stamp'), hash.digest('hex')];
  if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== current) {
    rmSync(cache, { recursive: true, force: true });
    await make(built);
    writeFileSync(stamp, current);
  }
  cpSync(built, join(outdir, name), { recursive: true });
}

async function buildConsole(outDir) {
  // Vite would otherwise put React's development build in what a test run or a shell setting builds.
  process.env.NODE_ENV = 'production';
  const vite = await import('vite');
  await vite.build({ configFile: 'apps/console/vite.config.mjs', configLoader: 'native', build: { outDir } });
}

/** The declarations of the SDK, the contracts and the fields, with relative imports, since a consumer has no aliases. */
async function buildTypes(outDir) {
  const ts = createRequire(import.meta.url)('typescript');
  const { compilerOptions } = JSON.parse(readFileSync('tsconfig.base.json', 'utf8'));
  const program = ts.createProgram([SDK], {
    ...ts.convertCompilerOptionsFromJson(compilerOptions, process.cwd()).options,
    ...{
      noEmit: false,
      noCheck: true,
      declaration: true,
      emitDeclarationOnly: true,
      rootDir: 'libs',
      outDir,
    },
  });
  function write(file, text) {
    const pathTo = (library) =>
      relative(
        dirname(file),
        join(outDir, relative('libs', compilerOptions.paths[`@larmor/${library}`][0]).replace(/ts$/, 'js')),
      ).replaceAll(sep, '/');
    ts.sys.writeFile(
      file,
      text.replace(/(?<=['"])@larmor\/([\w-]+)/g, (_, library) => pathTo(library)),
    );
  }
  const problems = program
    .getSourceFiles()
    .filter(({ fileName }) => /libs\/(api|engines\/fields)\//.test(fileName))
    .flatMap((source) => program.emit(source, write).diagnostics);
  if (problems.length > 0) throw new Error(ts.formatDiagnostics(problems, ts.createCompilerHost({})));
}

export async function build(outdir = 'dist') {
  await generate();
  rmSync(outdir, { recursive: true, force: true });
  await esbuild.build({
    entryPoints: entryPoints(),
    outdir,
    bundle: true,
    external: externalPackages(),
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    // Code that the launcher compiles has no import().
    supported: { 'dynamic-import': false },
    sourcemap: true,
    sourcesContent: false,
    logLevel: 'warning',
    define: { LARMOR_VERSION: JSON.stringify(JSON.parse(readFileSync('package.json', 'utf8')).version) },
    plugins: [latePackages, namedExports, swc],
  });
  for (const name of Object.keys(entryPoints())) escapeBeyondAscii(join(outdir, `${name}.js`));
  compileWorkers(outdir);
  chmodSync(join(outdir, 'larmor.js'), 0o755);
  saveCodeCache(outdir);
  await buildCached('console', ['apps/console', ...SDK_SOURCES], buildConsole, outdir);
  await buildCached('types', SDK_SOURCES, buildTypes, outdir);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await build(process.argv[2]);
