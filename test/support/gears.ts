import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { create } from 'tar';
import { folderOf } from './files';
import { waitFor } from './wait';

export const TEXT_INPUT = { text: { base: 'file', type: { enum: ['text'] } } };

const hasEndedJob = ({ finished }) => finished !== null;

/** A gear's folder, whose command is a line of bash. Its name is new, so that tests can share a site. */
export function gearFolder(command, { category, files, ...manifest } = {}) {
  const whole = {
    name: `g${randomUUID().slice(0, 8)}`,
    version: '1.0',
    command,
    config: {},
    inputs: TEXT_INPUT,
  };
  const custom = { 'gear-builder': { category } };
  return folderOf({ 'manifest.json': JSON.stringify({ ...whole, custom, ...manifest }), ...files });
}

/** As a plain process, unless `settings` say otherwise, since `npm test` may not count on bubblewrap. */
export function addGear(site, command, manifest, settings) {
  const cwd = gearFolder(command, manifest);
  return site.client.addGearFolder({
    query: { runner: 'process', ...settings },
    content: () => create({ cwd }, ['.']),
  });
}

/** A project with these text files, by SUBJECT/SESSION/ACQUISITION/NAME. */
export async function projectWith(site, files = { 'sub/ses/acq/a.txt': 'alpha' }) {
  const project = await site.newProject();
  await project.seed(files);
  return project;
}

export async function startBatch(site, gear, containers, more) {
  const { id } = await site.client.previewBatch({
    body: { gear: gear.id, container_ids: containers.map((each) => each.id), ...more },
  });
  return site.client.confirmBatch({ params: { id } });
}

/** Oldest first. */
export async function jobsOf(site, query) {
  return (await site.client.listJobs({ query: { ...query, limit: 1000 } })).items.reverse();
}

/** Once there are `count` of them, and all have ended. */
export function endedJobs(site, query, count = 1) {
  return waitFor(`${count} jobs to end`, async () => {
    const jobs = await jobsOf(site, query);
    return jobs.length >= count && jobs.every(hasEndedJob) && jobs;
  });
}

export async function runGear(site, gear, container, more) {
  const batch = await startBatch(site, gear, [container], more);
  return (await endedJobs(site, { batch: batch.id }))[0];
}

export async function logOf(site, { id }) {
  return (await site.client.getJobLog({ params: { id } })).text;
}

/** The batch's newest job, and the match, once its log has one. */
export function jobThatLogs(site, batch, pattern) {
  return waitFor(`${pattern} in a log`, async () => {
    const job = (await jobsOf(site, { batch: batch.id })).at(-1);
    if (hasEndedJob(job) && job.state !== 'complete' && !/attempt follows/.test(job.reason))
      throw new Error(job.reason + (await logOf(site, job)));
    const match = pattern.exec(await logOf(site, job));
    return match && { ...job, match };
  });
}

/** A line of bash that waits until this file exists. */
export const untilExists = (path) => `until [ -e ${path} ]; do sleep 0.05; done`;

export function isAlive(pid) {
  try {
    return !/^State:\s*Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}
