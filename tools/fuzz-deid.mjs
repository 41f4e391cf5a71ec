// Mutates files and profiles until the time is up, and reports each seed that crashes, hangs or runs out of memory.
// Usage: node tools/fuzz-deid.mjs [--seconds 60] [--seed 0] [--samples FOLDER]    (after npm run build)
import esbuild from 'esbuild';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const HANG_MS = 10_000;
const HEAP_MB = 256;
const RESIDENT_MB = 1024;
const LARGEST_SAMPLE = 2 ** 20;
const root = fileURLToPath(new URL('..', import.meta.url));
const bundle = join(root, 'node_modules/.cache/fuzz-deid.cjs');

function filesOf(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((path) => join(folder, path));
  const isSmallFile = (path) => statSync(path).isFile() && statSync(path).size <= LARGEST_SAMPLE;
  return paths
    .sort()
    .filter(isSmallFile)
    .map((name) => ({ name, bytes: readFileSync(name) }));
}

async function work({ first, until, folder }) {
  const { builtInSamples, fuzzOnce } = createRequire(import.meta.url)(bundle);
  const samples = folder ? filesOf(folder) : await builtInSamples();
  for (let seed = first; seed === first || Date.now() < until; seed++)
    parentPort.postMessage(await fuzzOnce(seed, samples).catch((error) => ({ crash: error.stack })));
}

async function supervise() {
  const text = { type: 'string' };
  const { values } = parseArgs({ options: { seconds: text, seed: text, samples: text } });
  const entryPoints = [join(root, 'libs/engines/deid/src/fuzz-support.ts')];
  await esbuild.build({ entryPoints, outfile: bundle, bundle: true, packages: 'external', platform: 'node' });

  const until = Date.now() + Number(values.seconds ?? 60) * 1000;
  const endings = {};
  let seed = Number(values.seed ?? 0);
  const record = (ending) => {
    if (ending.crash) console.error(`Seed ${seed}: ${ending.crash}`);
    const name = ending.crash ? 'CRASHED' : ending;
    endings[name] = (endings[name] ?? 0) + 1;
    seed++;
  };
  do {
    const worker = new Worker(new URL(import.meta.url), {
      workerData: { first: seed, until, folder: values.samples },
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    const watchdog = setTimeout(() => {
      record({ crash: `no answer in ${HANG_MS} ms` });
      void worker.terminate();
    }, HANG_MS);
    worker.on('message', (ending) => (watchdog.refresh(), record(ending)));
    worker.on('error', (error) => record({ crash: error.stack }));
    await new Promise((resolve) => worker.on('exit', resolve));
    clearTimeout(watchdog);
  } while (Date.now() < until);

  const peakMb = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log({ trials: seed - Number(values.seed ?? 0), ...endings, peakMb });
  if (endings.CRASHED || peakMb > RESIDENT_MB) process.exitCode = 1;
}

await (isMainThread ? supervise() : work(workerData));
