// Carries out one command after another with the built command's code, which it loads only once.
import { globalAgent } from 'node:http';
import { createRequire } from 'node:module';

const { main } = createRequire(import.meta.url)('../../dist/command.js');

process.on('disconnect', () => process.exit());
process.on('message', async ({ args, env, endMark }) => {
  process.argv.splice(2, Infinity, ...args);
  Object.assign(process.env, env);
  await main();
  for (const name of Object.keys(env)) delete process.env[name];
  globalAgent.destroy();
  for (const stream of [process.stdout, process.stderr]) stream.write(`${endMark}${process.exitCode ?? 0}`);
});
