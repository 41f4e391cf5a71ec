// Every kind of list and search page, on a site of 1,000,000 files against one of 10,000.
import assert from 'node:assert/strict';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { withDatabase } from '../support/database.mjs';
import { fillProject, importTemplate } from '../support/large-project.mjs';
import { listPages } from '../support/list-pages.mjs';
import { median, peakMbOf, timeOf } from '../support/measure.mjs';
import { withSite } from '../support/site.mjs';

const [SMALL, LARGE] = [10_000, 1_000_000];
const [WARM_UPS, ROUNDS] = [2, 9];
const PARTS = [['hierarchy'], ['series', 'revisions', 'bare_files', 'runs', 'jobs', 'collections', 'audit']];

export async function run({ source, scratch, report }) {
  await withFilledSite(source, scratch, SMALL, (small) =>
    withFilledSite(source, scratch, LARGE, (large) => compare(small, large, report)),
  );
}

function withFilledSite(source, scratch, files, work) {
  const home = join(scratch, `${files}`);
  mkdirSync(home);
  return withSite(home, async (larmor, site) => {
    const projects = await importTemplate(larmor, source, home);
    await fillProject(site, projects.project, files, PARTS);
    return work(await readerOf(site, { ...projects, files }));
  });
}

export async function readerOf(site, { project, template, files }) {
  const keys = { admin: site.key };
  async function call(caller, path, method = 'GET', body) {
    const headers = { authorization: `Bearer ${keys[caller]}`, 'content-type': 'application/json' };
    const response = await fetch(`${site.url}/api/v1${path}`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    assert(response.ok, `${path}: ${response.ok || (await response.text())}`);
    return response.json();
  }
  for (const [caller, { id }] of Object.entries({ member: project, neighbour: template })) {
    const { name: user } = await call('admin', '/users', 'POST', { name: `${caller}-${Date.now()}` });
    await call('admin', `/containers/${id}/roles/${user}`, 'PUT', { role: 'read-only' });
    keys[caller] = (await call('admin', '/keys', 'POST', { user })).key;
  }
  const pages = await withDatabase(site, (db) => listPages({ db, get: call, project, template, files }));
  return { pages, get: call, pid: site.pid };
}

/** The two sites take turns, so that whatever else the machine does slows both. */
export async function compare(small, large, report) {
  const ratios = [];
  for (const [index, [name, caller]] of small.pages.entries()) {
    const rounds = [[], []];
    for (let round = 0; round < WARM_UPS + ROUNDS; round++)
      for (const [side, reader] of [small, large].entries()) rounds[side].push(await timePage(reader, index));
    const [few, many] = rounds.map((times) => median(times.slice(WARM_UPS)).seconds * 1000);
    ratios.push(many / few);
    const what = `${name}, as ${caller}: ${few.toFixed(1)} ms and ${many.toFixed(1)} ms`;
    report.figure(what, many / few, many > 2 * few ? { atMost: 2 } : {});
  }
  const within = ratios.filter((ratio) => ratio <= 2).length;
  report.figure(`Pages within 2×, of ${ratios.length}`, within, { atLeast: ratios.length, unit: '' });
  report.figure('The middle ratio', ratios.toSorted((a, b) => a - b)[ratios.length >> 1]);
  report.memory('the large site', peakMbOf(large.pid));
}

async function timePage({ pages, get }, index) {
  const [name, caller, path, count, check] = pages[index];
  let answer;
  const seconds = await timeOf(async () => (answer = await get(caller, path)));
  const items = Array.isArray(answer) ? answer : answer.items;
  assert.equal(items?.length, count, `${name} has ${items?.length} items, not ${count}`);
  check?.(items, answer);
  return { seconds };
}
