import { renderDataset } from '@larmor/sdk';

/** Adds to `all` what the rows below need. */
export async function datasetFixtures(site, { project }) {
  await renderDataset(site.client, project.id);
  return { datasetTask: await site.client.renderDataset({ params: { id: project.id }, body: {} }) };
}

const ofDataset =
  (extra) =>
  ({ project }) => ({ params: { id: project.id }, ...extra });
const ofVersion =
  (extra) =>
  ({ project, datasetTask }) => ({ params: { id: project.id, version: datasetTask.version }, ...extra });
const ofTask = ({ datasetTask }) => ({ params: { id: datasetTask.id } });

export const DATASET_TABLE = {
  listDatasets: [({ project }) => ({ query: { project: project.id } })],
  listDatasetVersions: [ofDataset()],
  getDatasetVersion: [ofVersion()],
  listDatasetTables: [ofVersion()],
  downloadDatasetFile: [ofVersion({ query: { path: 'provenance/project.json' } })],
  recordDatasetCopy: [ofVersion({ body: { root: '/data' } })],
  queryDatasets: [({ project }) => ({ body: { sql: 'SELECT 1', datasets: [{ project_id: project.id }] } })],
  getDatasetTask: [ofTask],
  cancelDatasetTask: [ofTask],
  // Into itself, which is refused only once the caller is known to be allowed.
  mergeDatasets: [({ project }) => ({ params: { id: project.id }, body: { source_id: project.id } }), 400],
  transformDataset: [ofVersion({ body: { name: 'one.sql', sql: 'SELECT 1' } })],
  archiveDatasetVersion: [ofVersion()],
  renderDataset: [ofDataset({ body: {} })],
  deleteDatasetVersion: [ofVersion()],
  deleteDataset: [ofDataset()],
};
