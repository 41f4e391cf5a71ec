#!/usr/bin/env node
// Starts the command from V8's compiled form of it, which the build saves. Parsing it afresh is half of a start.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, 'command.js');
const cacheFile = join(__dirname, 'command.cache');

function savedCache(): Buffer | undefined {
  try {
    return readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

// Another version of Node ignores the cache, and parses as usual.
const source = `(function (module, require, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
const script = new Script(source, { filename, cachedData: savedCache() });
if (process.env.LARMOR_SAVE_CODE_CACHE)
  process.on('exit', () => writeFileSync(cacheFile, script.createCachedData()));
(script.runInThisContext() as (...args: unknown[]) => void)(module, require, __dirname);
void (module.exports as typeof import('./main')).main();
