import { randomUUID } from 'node:crypto';
import { headerOf, newScanner } from '../../support/pacs';
import { startArchive } from '../../support/pacs-archive';

/** Adds to `all` what the rows below need. */
export async function pacsFixtures(site, { project }) {
  const pacs = await (await startArchive(site)).register({ pull: [project.id] });
  const pull = await site.client.createPull({
    body: { pacs_id: pacs.id, project_id: project.id, requests: [{ accession: 'A1' }] },
  });
  const [[, bytes]] = await project.instances();
  const header = await headerOf(bytes);
  const [study, series, instance] = ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'].map(
    (keyword) => header.text(keyword),
  );
  // For an event that this project will not have, so nothing is ever sent.
  const webhook = await site.client.addWebhook({
    body: { url: site.server.url, types: ['transfer.held'], container_id: project.id },
  });
  return {
    pacs,
    pull,
    webhook,
    spareScanner: await newScanner(site),
    dicom: { id: project.id, study, series, instance },
  };
}

const on =
  (name, extra = {}) =>
  (all) => ({ params: { id: all[name].id }, ...extra });
const unknown = (extra) => () => ({ params: { id: randomUUID() }, ...extra });
const inDicomWeb =
  (more) =>
  ({ dicom }) => ({ params: { ...dicom, ...more } });
const storing = ({ dicom }) => ({ params: dicom, content: () => '-' });
const READS = [
  ...['Studies', 'Series', 'Instances', 'StudySeries', 'StudyInstances', 'SeriesInstances'].map(
    (what) => `search${what}`,
  ),
  ...['Study', 'Series', 'Instance'].flatMap((what) => [`retrieve${what}`, `retrieve${what}Metadata`]),
];

export const PACS_TABLE = {
  listPacs: [() => ({})],
  getAsyncApi: [() => ({})],
  streamEvents: [({ project }) => ({ query: { project: project.id }, signal: AbortSignal.timeout(20_000) })],
  ...Object.fromEntries(READS.map((name) => [name, [inDicomWeb()]])),
  retrieveFrames: [inDicomWeb({ frames: '1' })],
  retrieveBulkData: [inDicomWeb({ element: '7FE00010' })],
  // The SDK names no boundary, which is found out only after the permission.
  storeInstances: [storing, 400],
  storeStudyInstances: [storing, 400],
  listPulls: [({ project }) => ({ query: { project: project.id } })],
  getPull: [on('pull')],
  createPull: [
    ({ pacs, project }) => ({
      body: { pacs_id: pacs.id, project_id: project.id, requests: [{ accession: 'A1' }] },
    }),
  ],
  announceStudy: [
    ({ pacs, project }) => ({
      body: { pacs: pacs.label, project: project.path, study: { accession: 'A1' } },
    }),
  ],
  findStudies: [
    ({ pacs, project }) => ({
      params: { id: pacs.id },
      body: { project_id: project.id, query: { accession: 'A1' } },
    }),
  ],
  listPullRequests: [on('pull')],
  downloadPullReport: [on('pull')],
  resumePull: [on('pull')],
  cancelPull: [on('pull')],
  addPacs: [() => ({ body: { label: randomUUID(), ae_title: 'UNUSED', host: '127.0.0.1' } })],
  echoPacs: [on('pacs')],
  removePacs: [on('spareScanner')],
  listHeldTransfers: [() => ({})],
  downloadTransfer: [unknown(), 404],
  assignTransfer: [unknown({ body: { path: 'fw://no/such' } }), 404],
  rejectTransfer: [unknown(), 404],
  addWebhook: [({ webhook: { url, types, container_id } }) => ({ body: { url, types, container_id } })],
  listWebhooks: [() => ({})],
  listWebhookDeliveries: [on('webhook')],
  retryWebhook: [on('webhook')],
  removeWebhook: [on('webhook')],
};
