// Every thread would parse and compile its bundle afresh. For those that a user waits for, the build does it once.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';

const WORKERS = ['deid-run.worker', 'stage.worker', 'scan.worker'];
const [BEFORE, AFTER] = ['(function (module, require, __dirname, __filename) {', '\n})'];

// Another version of Node ignores the cache, and parses as usual.
const loaderOf = (name) => `const { readFileSync } = require('node:fs');
const filename = require('node:path').join(__dirname, '${name}.code.js');
const source = ${JSON.stringify(BEFORE)} + readFileSync(filename, 'latin1') + ${JSON.stringify(AFTER)};
const script = new (require('node:vm').Script)(source, { filename, cachedData: readFileSync(filename + '.cache') });
script.runInThisContext()(module, require, __dirname, __filename);
`;

/** The bundles must be ASCII. */
export function compileWorkers(outdir) {
  for (const name of WORKERS) {
    const [entry, code] = [join(outdir, `${name}.js`), join(outdir, `${name}.code.js`)];
    renameSync(entry, code);
    // With all its functions, and not only those that run as it loads.
    setFlagsFromString('--no-lazy');
    const script = new Script(BEFORE + readFileSync(code, 'latin1') + AFTER, { filename: code });
    setFlagsFromString('--lazy');
    writeFileSync(`${code}.cache`, script.createCachedData());
    writeFileSync(entry, loaderOf(name));
  }
}
