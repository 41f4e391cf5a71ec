import { join } from 'node:path';
import { spansIn, startSpanCollector } from '../cluster/support/span-collector';
import { EmbeddedServer } from '../support/embedded-server';
import { instance } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { TestSite } from '../support/site';

const server = new EmbeddedServer();
afterEach(() => server.stop());

it("loads none of cluster mode's packages, in any thread", async () => {
  await server.start({ NODE_DEBUG: 'module' });
  const project = await new TestSite(server).newProject();
  expect((await project.import({ a: instance() })).counts.done).toBe(1);

  const loaded = server.log.match(/(?<= load ")[^"]+/g);
  const matching = (pattern) => loaded.filter((file) => pattern.test(file));
  expect(matching(/\.worker\.js$/)).not.toEqual([]);
  expect(matching(/node_modules\/(nats|minio|@opentelemetry\/(?!api\/))/)).toEqual([]);
});

it('traces an import when a collector is named, and sends the last spans as it stops', async () => {
  const file = join(scratchFolder(), 'spans');
  const collector = await startSpanCollector(file);
  await server.start({ OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, OTEL_BSP_SCHEDULE_DELAY: '600000' });
  await (await new TestSite(server).newProject()).import({ a: instance() });
  await server.stop().finally(collector.stop);

  const traceOf = (name) => spansIn(file).find((span) => span.name === name).traceId;
  expect(traceOf('process file.staged')).toBe(traceOf('POST /api/v1/imports'));
});
