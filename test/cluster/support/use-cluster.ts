import { Client } from 'pg';
import { folderOf } from '../../support/files';
import { scans } from '../../support/scans';
import { hashedIdentityIn, HASHING_PROFILE, TestSite } from '../../support/site';
import { waitFor } from '../../support/wait';
import { ClusterView } from './cluster-view';
import { BRISK, startCluster } from './local-cluster';

export const MARKER = 'PLANTEDMARKER';
/** Smaller series would share an event. */
export const [SERIES, INSTANCES] = [12, 51];

const source = folderOf(scans(SERIES, INSTANCES, { PatientName: `${MARKER}^X`, PatientID: MARKER }));

/** A cluster that the tests of one file have to themselves, and so may harm. */
export function useCluster(env = {}) {
  const cluster = {
    replicasOf: (name) => cluster.services.filter((service) => service.name === name),

    /** Starts a de-identified import of marked files. `finished` resolves to the run. */
    async beginImport() {
      const project = await cluster.site.newProject({ profile: HASHING_PROFILE });
      return { project, finished: project.import(source) };
    },

    /** Stops writes to a table, so that a service is caught in the middle of its work. */
    async block(table) {
      const client = new Client({ connectionString: cluster.view.config.database.url }).on(
        'error',
        () => undefined,
      );
      await client.connect();
      await client.query(`BEGIN; LOCK ${table} IN SHARE MODE`);
      const waiters = 'SELECT FROM pg_locks WHERE relation = $1::regclass AND NOT granted';
      return {
        reached: () =>
          waitFor(`a write to ${table}`, async () => (await cluster.view.query(waiters, [table])).length > 0),
        release: () => client.end(),
      };
    },

    allHandled: () =>
      waitFor(
        'every event to be handled',
        async () => (await cluster.view.query('SELECT FROM outbox')).length === 0,
      ),

    async expectStoredOnce({ project, finished }) {
      const run = await finished;
      const total = SERIES * INSTANCES;
      expect(run).toMatchObject({ status: 'completed', counts: { total, done: total } });
      await cluster.allHandled();
      await project.expectInstances(scans(SERIES, INSTANCES, await hashedIdentityIn(project)));
      expect(await cluster.view.blobKeys(`incoming/${run.id}/`)).toEqual([]);
      expect(await cluster.site.client.getStatus({})).toMatchObject({ parked_events: 0 });
      expect(cluster.services.filter(({ isRunning }) => !isRunning).map(({ log }) => log)).toEqual([]);
      return run;
    },
  };
  beforeAll(async () => {
    Object.assign(cluster, await startCluster({ env: { ...BRISK, LARMOR_LOG_LEVEL: 'debug', ...env } }));
    cluster.view = new ClusterView(cluster.description);
    cluster.site = new TestSite(cluster.view);
  });
  afterAll(() => cluster.stop?.());
  return cluster;
}
