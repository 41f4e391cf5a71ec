import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadTestModule } from '../../tools/load-test-module.mjs';

/** The one embedded site on which all of test/e2e runs, each test in a group of its own. */
export default async function startSharedSite() {
  const { EmbeddedServer } = await loadTestModule('test/support/embedded-server.ts');
  // With room for the jobs that several suites keep running at once.
  const server = await new EmbeddedServer().start({ LARMOR_JOBS_AT_ONCE: '6' });
  const { data, url, key, dicomPorts } = (globalThis.sharedSite = server);
  const logFile = join(data, '../site.log');
  writeFileSync(logFile, server.log);
  server.process.child.stderr.on('data', (text) => appendFileSync(logFile, text));
  process.on('exit', () => server.process.child.kill('SIGKILL'));
  process.env.LARMOR_TEST_SITE = JSON.stringify({ data, url, key, dicomPorts, logFile });
}
