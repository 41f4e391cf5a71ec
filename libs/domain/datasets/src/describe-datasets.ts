// Datasets, their versions and their tables, as the API gives them.
import {
  DATASET_LIMITS,
  renderReportSchema,
  type Dataset,
  type DatasetContent,
  type DatasetTable,
  type DatasetVersion,
  type Page,
  type PageQuery,
  type RenderReport,
} from '@larmor/contracts';
import { describeTables, readJsonObject, readSteadily, REPORT, type Version } from '@larmor/dataset-engine';
import { anyOf, BY_LABEL, BY_NAME, NEWEST_FIRST, pageOf, readCursor, toPage, type Queries } from '@larmor/db';
import {
  findSnapshots,
  lineagesOf,
  selectVisibleContainers,
  toPlace,
  type ContainerRow,
  type Reader,
} from '@larmor/hierarchy';
import type { DatasetFiles } from './dataset-files';
import { selectReadyVersions, type PlacedVersion } from './versions';

/** Of the one project, or else of all that the reader can see. */
export async function listDatasets(
  db: Queries,
  reader: Reader,
  projectId: string | undefined,
  query: PageQuery,
): Promise<Page<Dataset>> {
  let ready = db.selectFrom('dataset_version').select('projectId').where('state', '=', 'ready');
  if (projectId) ready = ready.where('projectId', '=', projectId);
  const page = await pageOf(selectVisibleContainers(db, reader).where('id', 'in', ready), BY_LABEL, query);
  const ids = page.items.map(({ id }) => id);
  const counts = await ready
    .select(({ fn }) => fn.countAll<number>().as('count'))
    .where('projectId', '=', anyOf(ids))
    .groupBy('projectId')
    .execute();
  const latestRows = await selectReadyVersions(db)
    .where('projectId', '=', anyOf(ids))
    .where('isLatest', '=', true)
    .execute();
  const latest = await describeVersions(db, page.items, latestRows);
  const lineages = await lineagesOf(db, ids);
  const items = ids.map((id) => ({
    id,
    path: toPlace(lineages.get(id) ?? []).path,
    versions: counts.find((each) => each.projectId === id)?.count ?? 0,
    latest: latest.find(({ project_id }) => project_id === id) ?? null,
  }));
  return { ...page, items };
}

export async function listVersions(
  db: Queries,
  project: ContainerRow,
  query: PageQuery,
): Promise<Page<DatasetVersion>> {
  const page = await pageOf(selectReadyVersions(db).where('projectId', '=', project.id), NEWEST_FIRST, query);
  return { ...page, items: await describeVersions(db, [project], page.items) };
}

export async function describeContent(
  db: Queries,
  files: DatasetFiles,
  project: ContainerRow,
  row: PlacedVersion,
): Promise<DatasetContent> {
  const content = await readSteadily(
    () => files.open(row),
    async (version) => ({
      description: { ...version.description },
      files: version.paths,
      report: await reportOf(version),
    }),
  );
  return { ...(await describeVersions(db, [project], [row]))[0]!, ...content };
}

export async function listTables(
  files: DatasetFiles,
  row: PlacedVersion,
  query: PageQuery,
): Promise<Page<DatasetTable>> {
  const after = query.cursor ? String(readCursor(BY_NAME.key, query.cursor)[0]) : '';
  const tables = (await readSteadily(() => files.open(row), describeTables))
    .filter(({ name }) => name > after)
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  return toPage(tables, query, ({ name }) => [name, row.id]);
}

async function describeVersions(
  db: Queries,
  projects: ContainerRow[],
  rows: PlacedVersion[],
): Promise<DatasetVersion[]> {
  const snapshots = await findSnapshots(
    db,
    rows.map(({ snapshotId }) => snapshotId),
  );
  const ticks = new Map(snapshots.map(({ id, tick }) => [id, tick]));
  const clocks = new Map(projects.map(({ id, clock }) => [id, clock]));
  return rows.map(({ projectId, snapshotId, label, createdAt, isLatest, place }) => ({
    project_id: projectId,
    version: snapshotId,
    label,
    created: createdAt.toISOString(),
    latest: isLatest,
    project_changed: clocks.get(projectId)! > ticks.get(snapshotId)!,
    storage_id: place.storageId,
    location: place.location,
  }));
}

async function reportOf(version: Version): Promise<RenderReport | null> {
  if (!version.paths.includes(REPORT)) return null;
  const { data } = renderReportSchema.safeParse(await readJsonObject(version, REPORT));
  if (!data) return null;
  const files = data.files.sort((a, b) => Number(a.status === 'done') - Number(b.status === 'done'));
  return { ...data, files: files.slice(0, DATASET_LIMITS.reportedFiles) };
}
