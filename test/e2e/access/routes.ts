import { folderUrl } from '@larmor/external-storage';
import { renderDataset } from '@larmor/sdk';
import { randomUUID } from 'node:crypto';
import { scans } from '../../support/scans';
import { scratchFolder } from '../../support/scratch';
import { HASHING_PROFILE } from '../../support/site';
import { waitFor } from '../../support/wait';
import { CONSOLE_TABLE } from './console-routes';
import { DATASET_TABLE } from './dataset-routes';
import { GEAR_TABLE } from './gear-routes';
import { PACS_TABLE } from './pacs-routes';

async function plannedExport({ client }, { project }) {
  const exported = await client.createExport({ body: { project_id: project.id } });
  const params = { id: exported.id };
  await waitFor('the plan', async () => (await client.getExport({ params })).status === 'running');
  return { exported, itemId: (await client.listExportItems({ params })).items[0].id };
}

async function withdrawnSubject({ client }, { project }) {
  const { label } = await client.createContainer({ body: { parent_id: project.id, label: randomUUID() } });
  const { withdrawal } = await client.purge({ body: { path: `${project.path}/${label}`, withdraw: true } });
  return { withdrawal };
}

export async function coreFixtures(site) {
  const project = await site.newProject({ profile: HASHING_PROFILE });
  const { client } = site;
  const subject = await client.createContainer({ body: { parent_id: project.id, label: 's' } });
  const { withdrawal } = await withdrawnSubject(site, { project });
  const imported = await project.import(scans(1, 1));
  const { exported, itemId } = await plannedExport(site, { project });
  const [file] = await project.files();
  const other = await site.asNewUser();
  const key = await other.client.createKey({ body: {} });
  const snapshot = await client.createSnapshot({ body: { project_id: project.id } });
  const deidScan = await client.createDeidScan({ body: { container_id: subject.id } });
  await waitFor('the scan', async () => (await client.getDeidScan({ params: { id: deidScan.id } })).verdict);
  const storage = await project.addStorage(folderUrl(scratchFolder()));
  const written = await project.export(storage.id);
  return {
    itemId,
    project,
    subject,
    imported,
    exported,
    written,
    file,
    other,
    key,
    snapshot,
    storage,
    withdrawal,
    deidScan,
  };
}

const on =
  (name, extra = {}) =>
  (all) => ({ params: { id: all[name].id }, ...extra });
const onScope =
  (extra) =>
  ({ project }) => ({ params: { scope: project.id }, ...extra });
const inProject = ({ project }) => ({ body: { project_id: project.id } });
const ofProject = ({ project }) => ({ query: { project: project.id } });
const onMember =
  (extra) =>
  ({ project, other }) => ({ params: { id: project.id, user: other.user }, ...extra });

/**
 * For each route: a request, and the status that those who may make it get, if that is no success. Who may follows
 * from the route's own row. Those that destroy something come last.
 */
export const TABLE = {
  getSignInMethods: [() => ({})],
  signOut: [() => ({})],
  signInWithLink: [() => ({ body: {} }), 400],
  signInWithPassword: [() => ({ body: {} }), 400],
  startOidcSignIn: [() => ({}), 302],
  finishOidcSignIn: [() => ({}), 302],
  getStatus: [() => ({})],
  listStorages: [() => ({})],
  listKeys: [() => ({})],
  resolvePath: [({ project }) => ({ query: { path: project.path } })],
  listContainers: [({ project }) => ({ query: { parent: project.id } })],
  getContainer: [on('subject')],
  listFiles: [({ project }) => ({ query: { under: project.id } })],
  getFile: [on('file')],
  listFileVersions: [on('file')],
  downloadFile: [on('file')],
  createSnapshot: [inProject],
  listSnapshots: [ofProject],
  getSnapshot: [on('snapshot')],
  downloadSnapshot: [on('snapshot')],
  diffSnapshots: [({ snapshot: { id } }) => ({ params: { id, other_id: id } })],
  getDeidProfile: [onScope()],
  listImports: [ofProject],
  getImport: [on('imported')],
  createExport: [inProject],
  listExports: [ofProject],
  getExport: [on('exported')],
  createContainer: [({ subject }) => ({ body: { parent_id: subject.id, label: 'x' } })],
  updateContainer: [on('subject', { body: { add_tags: ['x'] } })],
  updateFile: [on('file', { body: { add_tags: ['x'] } })],
  createImport: [inProject],
  uploadToImport: [
    ({ imported }) => ({ params: { id: imported.id, upload_id: randomUUID() }, content: () => '' }),
    409,
  ],
  sealImport: [on('imported')],
  cancelImport: [on('imported')],
  listImportItems: [on('imported')],
  downloadImportReport: [on('imported')],
  resolveHeldItems: [on('imported', { body: { action: 'reject' } })],
  listExportItems: [on('exported')],
  downloadExportItem: [({ itemId, exported }) => ({ params: { id: exported.id, item_id: itemId } })],
  downloadExportItems: [on('exported', { body: { item_ids: [] } })],
  downloadExportZip: [on('exported')],
  verifyExport: [on('written')],
  reportExportOutcomes: [on('exported', { body: { outcomes: [] } })],
  downloadExportReport: [on('exported')],
  cancelExport: [on('exported')],
  ...CONSOLE_TABLE,
  ...GEAR_TABLE,
  ...DATASET_TABLE,
  ...PACS_TABLE,
  setDeidProfile: [onScope({ body: { text: HASHING_PROFILE } })],
  listDeidProfileVersions: [onScope()],
  // Against itself, which is refused only once the caller is known to be allowed.
  createDeidScan: [({ project: { id } }) => ({ body: { container_id: id, against_id: id } }), 400],
  listDeidScans: [({ project }) => ({ query: { container: project.id } })],
  getDeidScan: [on('deidScan')],
  getDeidScanReport: [on('deidScan')],
  downloadDeidScanPage: [on('deidScan')],
  deleteDeidScan: [on('deidScan')],
  listRoles: [on('project')],
  grantRole: [onMember({ body: { role: 'read-only' } })],
  revokeRole: [onMember()],
  createProject: [({ project }) => ({ body: { group: project.group, label: 'more' } })],
  createUser: [() => ({ body: { name: randomUUID() } })],
  listUsers: [() => ({})],
  createKey: [({ other }) => ({ body: { user: other.user } })],
  updateUser: [({ other }) => ({ params: { user: other.user }, body: { disabled: false } })],
  createSignInLink: [({ other }) => ({ body: { user: other.user } })],
  listAuditEntries: [() => ({})],
  downloadAuditLog: [({ project }) => ({ query: { project: project.id } })],
  verifySite: [() => ({ query: { cursor: 'z' } })],
  listParkedEvents: [() => ({})],
  replayParkedEvent: [() => ({ params: { id: randomUUID() } }), 404],
  startSweep: [() => ({})],
  addStorage: [() => ({ body: { label: randomUUID(), url: folderUrl(scratchFolder()) } })],
  removeStorage: [on('storage')],
  deleteSnapshot: [on('snapshot')],
  purge: [({ project }) => ({ body: { path: project.path } })],
  listWithdrawals: [ofProject],
  liftWithdrawal: [on('withdrawal')],
  revokeKey: [on('key')],
  unsetDeidProfile: [onScope()],
  deleteFile: [on('file')],
  deleteContainer: [on('subject')],
};

const each = (least, names) => Object.fromEntries(names.map((name) => [name, least]));

/** Where the request above takes more than its route's permission. `owner` is the site admin, who made the thing. */
export const STRICTER = {
  // It is about someone else's run.
  ...each('admin', [
    'uploadToImport',
    'sealImport',
    'cancelImport',
    'listImportItems',
    'downloadImportReport',
    'resolveHeldItems',
    'listExportItems',
    'downloadExportItem',
    'downloadExportItems',
    'downloadExportZip',
    'verifyExport',
    'reportExportOutcomes',
    'downloadExportReport',
    'cancelExport',
    'listPullRequests',
    'downloadPullReport',
    'resumePull',
    'cancelPull',
    'cancelDatasetTask',
  ]),
  // It is about another user.
  ...each('site admin', ['createKey', 'revokeKey', 'updateUser', 'createSignInLink']),
  ...each('owner', ['confirmBatch', 'updateCollection', 'deleteCollection']),
  // It takes a role on the group, and the callers have theirs on the project.
  createProject: 'site admin',
  // It adds a member from the project.
  createCollection: 'read-only',
};

/** What a read-only key or a job's key cannot do, whatever its role. */
export const PEOPLE_ONLY = [
  'listKeys',
  'revokeKey',
  'createCollection',
  'previewBatch',
  'cancelBatch',
  'retryBatch',
  'cancelJob',
  'retryJob',
  'createPull',
  'announceStudy',
];

/** What takes a lesser role on one's own run. The limited keys are of the user who owns the fixtures. */
export const LEAST_FOR_OWNER = {
  ...Object.fromEntries(
    Object.keys(TABLE).flatMap((name) => (name.includes('Export') ? [[name, 'read-only']] : [])),
  ),
  cancelDatasetTask: 'read-write',
};

async function renderAgain({ client }, { project }) {
  await renderDataset(client, project.id, { force_new: true });
  return { datasetTask: await client.renderDataset({ params: { id: project.id }, body: {} }) };
}

/** Makes anew what a route destroys, so that the next caller has it too. */
export const RENEWALS = {
  downloadExportZip: plannedExport,
  deleteDatasetVersion: renderAgain,
  deleteDataset: renderAgain,
  deleteGearRule: async ({ client }, { project }) => ({
    rule: await client.createGearRule({ body: { project_id: project.id, gear: 'dicom-qc' } }),
  }),
  liftWithdrawal: withdrawnSubject,
  deleteSnapshot: async ({ client }, all) => ({ snapshot: await client.createSnapshot(inProject(all)) }),
  deleteDeidScan: async ({ client }, { subject }) => ({
    deidScan: await client.createDeidScan({ body: { container_id: subject.id } }),
  }),
  unsetDeidProfile: ({ client }, all) =>
    client.setDeidProfile(onScope({ body: { text: HASHING_PROFILE } })(all)).then(() => ({})),
  deleteFile: (_, { project }) =>
    project.upload('note.txt', randomUUID()).then(async () => ({ file: await project.get('note.txt') })),
  deleteContainer: async ({ client }, { project }) => ({
    subject: await client.createContainer({ body: { parent_id: project.id, label: randomUUID() } }),
  }),
};
