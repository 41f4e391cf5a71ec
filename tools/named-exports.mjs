// An esbuild plugin that spells out each library's `export *`. Where code is loaded lazily, esbuild keeps every module
// behind one, used or not, and a worker thread would load them all.
import esbuild from 'esbuild';
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const EXPORT_ALL = /^export \* from '(.+)';$/gm;

async function exportsOf(file) {
  const { code } = await esbuild.transform(readFileSync(file), { loader: 'ts', format: 'esm' });
  if (/^export \*/m.test(code)) return '*';
  return /^export (\{[^}]*\});$/m.exec(code)?.[1] ?? '{}';
}

export const namedExports = {
  name: 'named-exports',
  setup(bundler) {
    bundler.onLoad({ filter: /[\\/]libs([\\/][\w-]+){2}[\\/]src[\\/]index\.ts$/ }, async ({ path }) => {
      let contents = readFileSync(path, 'utf8');
      for (const [line, target] of contents.matchAll(EXPORT_ALL)) {
        const names = await exportsOf(resolve(dirname(path), `${target}.ts`));
        contents = contents.replace(line, () => `export ${names} from '${target}';`);
      }
      return { contents, loader: 'ts' };
    });
  },
};
