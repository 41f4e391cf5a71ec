// One series sent by STOW-RS an image at a time, at two lengths: the room that it ends up taking, and the time.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { untilIdle } from '../support/database.mjs';
import { instance } from '../support/generated-source.mjs';
import { flushDisk, timeOf } from '../support/measure.mjs';
import { createProject, withSite } from '../support/site.mjs';
import { filesIn } from '../support/source.mjs';

const PIXEL_BYTES = 256 * 256 * 2;
const BOUNDARY = 'larmor-bench-boundary';

async function call({ url, key }, path, { headers, ...options } = {}) {
  const answer = await fetch(`${url}/api/v1${path}`, {
    ...options,
    headers: { authorization: `Bearer ${key}`, ...headers },
  });
  const body = Buffer.from(await answer.arrayBuffer());
  assert.equal(answer.status, 200);
  return body;
}

function store(site, projectId, image) {
  const start = `--${BOUNDARY}\r\nContent-Type: application/dicom\r\n\r\n`;
  return call(site, `/projects/${projectId}/dicomweb/studies`, {
    method: 'POST',
    headers: { 'content-type': `multipart/related; type="application/dicom"; boundary=${BOUNDARY}` },
    body: Buffer.concat([Buffer.from(start), image, Buffer.from(`\r\n--${BOUNDARY}--\r\n`)]),
  });
}

async function settledBytes(site) {
  await untilIdle(site);
  return filesIn(join(site.data, 'store')).reduce((sum, path) => sum + statSync(path).size, 0);
}

async function send(larmor, site, label, length) {
  const { id } = await createProject(larmor, `fw://bench/${label}`);
  const images = Array.from({ length }, (_, index) => instance(1, 1, index + 1, PIXEL_BYTES));
  const before = await settledBytes(site);
  flushDisk();
  const seconds = await timeOf(async () => {
    for (const image of images) await store(site, id, image);
  });
  const stored = (await settledBytes(site)) - before;

  const { items } = JSON.parse(await call(site, `/files?under=${id}`));
  const zip = await call(site, `/files/${items[0].id}/content`);
  assert.deepEqual([items.length, items[0].zip_member_count, items[0].size], [1, length, zip.length]);
  assert.equal(createHash('sha256').update(zip).digest('hex'), items[0].hash);
  return { length, seconds, room: stored / images.reduce((sum, image) => sum + image.length, 0) };
}

export async function run({ scratch, report, scaled }) {
  await withSite(scratch, async (larmor, site) => {
    // A site that has just started also compiles its code.
    await send(larmor, site, 'warm-up', scaled(50));
    const short = await send(larmor, site, 'short', scaled(100));
    const long = await send(larmor, site, 'long', scaled(400));
    for (const { length, seconds, room } of [short, long]) {
      report.measurement(`${length} requests of one image`, { seconds });
      report.figure('Storage against the size of the series', room, { atMost: 3 });
    }
    const slowing = long.seconds / long.length / (short.seconds / short.length);
    report.figure('Time for each image, against the shorter series', slowing, { atMost: 1.5 });
  });
}
