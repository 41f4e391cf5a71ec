import { randomUUID } from 'node:crypto';
import { create } from 'tar';
import { addGear, endedJobs, gearFolder, startBatch } from '../../support/gears';

/** Adds to `all` what the rows below need. */
export async function gearFixtures(site, { project }) {
  const { client } = site;
  const gear = await addGear(site, 'false', { inputs: {} });
  const batch = await startBatch(site, gear, [project]);
  const [job] = await endedJobs(site, { batch: batch.id });
  const rule = await client.createGearRule({
    body: { project_id: project.id, gear: gear.id, include: ['file.name=none'] },
  });
  const collection = await client.createCollection({
    body: { label: randomUUID(), add: [job.destination.id] },
  });
  return { gear, batch, job, rule, collection };
}

const on =
  (name, extra = {}) =>
  (all) => ({ params: { id: all[name].id }, ...extra });
const onWork =
  (extra, params) =>
  ({ job }) => ({ params: { id: job.id, ...params }, ...extra });
const manifest = () => JSON.stringify({ name: randomUUID(), version: '1', custom: { 'docker-image': 'x' } });

export const GEAR_TABLE = {
  listGears: [() => ({})],
  getGear: [({ gear }) => ({ params: { gear: gear.name } })],
  listCollections: [() => ({})],
  // Only a pod's credential opens these, which the tests of the Kubernetes runner show.
  getJobWork: [onWork(), 404],
  downloadJobFolder: [onWork(), 404],
  downloadJobInput: [onWork({}, { input: 'text' }), 404],
  uploadJobOutput: [onWork({ query: { name: 'x' }, content: () => 'x' }), 404],
  reportJobWarnings: [onWork({ body: { warnings: [] } }), 404],
  createCollection: [({ job }) => ({ body: { label: randomUUID(), add: [job.destination.id] } })],
  listCollectionMembers: [on('collection')],
  listGearRules: [({ project }) => ({ query: { project: project.id } })],
  listBatches: [({ project }) => ({ query: { project: project.id } })],
  getBatch: [on('batch')],
  listJobs: [({ project }) => ({ query: { container: project.id } })],
  getJob: [on('job')],
  getJobLog: [on('job')],
  getProvenance: [on('file')],
  previewBatch: [({ project, gear }) => ({ body: { gear: gear.id, container_ids: [project.id] } })],
  retryJob: [on('job')],
  cancelJob: [on('job')],
  retryBatch: [on('batch')],
  cancelBatch: [on('batch')],
  confirmBatch: [on('batch')],
  updateCollection: [on('collection', { body: {} })],
  deleteCollection: [on('collection')],
  createGearRule: [({ project }) => ({ body: { project_id: project.id, gear: 'dicom-qc' } })],
  updateGearRule: [on('rule', { body: { enabled: false } })],
  deleteGearRule: [on('rule')],
  addGear: [() => ({ body: { manifest: manifest() } })],
  addGearFolder: [() => ({ content: () => create({ cwd: gearFolder('true') }, ['.']) })],
};
