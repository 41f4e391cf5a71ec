// Reads Jest's results. Prints each tier's time and slowest suites on stderr, and "PASSED FAILED" on stdout.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';

const run = JSON.parse(readFileSync(process.argv[2], 'utf8'));

const tiers = {};
for (const { name, startTime, endTime } of run.testResults) {
  const path = relative('.', name);
  const tier = /^test\/\w+/.exec(path)?.[0] ?? 'unit';
  (tiers[tier] ??= []).push({ path, seconds: (endTime - startTime) / 1000 });
}
for (const [tier, suites] of Object.entries(tiers)) {
  const total = suites.reduce((sum, { seconds }) => sum + seconds, 0);
  console.error(`${tier}: ${suites.length} suites, ${total.toFixed(0)} s of the workers' time`);
  for (const { path, seconds } of suites.sort((a, b) => b.seconds - a.seconds).slice(0, 10))
    console.error(`${seconds.toFixed(1).padStart(9)} s  ${path}`);
}

console.log(
  `${run.numPassedTests} ${run.numFailedTests + run.numPendingTests + run.numRuntimeErrorTestSuites}`,
);
