import { newId } from '@larmor/db';
import { createContainer, createFiles, createGroup, HierarchyChange } from '@larmor/hierarchy';
import { randomUUID } from 'node:crypto';
import { useTestDatabase } from '../../../../test/support/database';
import { confirmBatch, findBatchPart, previewBatch } from './batches';
import { addImageGear } from './gears';
import {
  claimJob,
  handOverJob,
  recordHeartbeat,
  reissueTickets,
  releaseJob,
  takeOverJob,
} from './job-claims';
import { fileVersionsHeldByJobs, findJob, readJobLog } from './job-lookups';
import { cancelJobs } from './job-state';

const site = useTestDatabase();
const inTransaction = (work) => site.db.inTransaction(work);
const ownerId = newId();

beforeAll(async () => {
  await site.db.insertInto('account').values({ id: ownerId, name: 'ada', siteAdmin: true }).execute();
  const manifest = {
    ...{ name: 'count', version: '1', label: 'Count', description: '', config: {} },
    inputs: { text: { base: 'file' } },
    custom: { 'gear-builder': { image: 'count:1' } },
  };
  await addImageGear(site.db, JSON.stringify(manifest), { runner: 'sandbox' });
});

beforeEach(async () => {
  await site.db.deleteFrom('job').execute();
  await loseTickets();
});

const loseTickets = () => site.db.deleteFrom('outbox').execute();

async function tickets() {
  const events = await site.db.selectFrom('outbox').select('data').where('type', '=', 'job.queued').execute();
  return events.map(({ data }) => data.ticket);
}

/** Of one job, whose input is the only file of a new project. */
async function previewedBatch() {
  const { project, file } = await inTransaction(async (tx) => {
    const group = await createGroup(tx, randomUUID());
    const project = await createContainer(await HierarchyChange.begin(tx, group.id), group, { label: 'p' });
    const change = await HierarchyChange.begin(tx, project.id);
    let parent = project;
    for (const label of ['subject', 'session', 'acquisition'])
      parent = await createContainer(change, parent, { label });
    const content = {
      blobKey: 'key',
      size: 1,
      hash: 'hash',
      zipMemberCount: null,
      origin: {},
      deidProfileId: null,
    };
    const [file] = await createFiles(change, parent, [[{ name: 'a.txt', info: {} }, content]]);
    return { project, file };
  });
  const request = { gear: 'count', config: {}, inputs: {}, optional_input_policy: 'flexible' };
  const { id } = await previewBatch(site.db, ownerId, [project], request);
  const batch = await findBatchPart(site.db, id, [project.id]);
  return { file, confirm: () => inTransaction((tx) => confirmBatch(tx, batch)) };
}

async function claimedJob() {
  await (await previewedBatch()).confirm();
  const [ticket] = await tickets();
  return { ticket, claim: await inTransaction((tx) => claimJob(tx, ticket, randomUUID())) };
}

it('holds the version that a preview names, and goes on holding it as the input of a job', async () => {
  const [{ file, confirm }, other] = [await previewedBatch(), await previewedBatch()];
  const held = () => fileVersionsHeldByJobs(site.db, [file.id, randomUUID()]);
  expect(await held()).toEqual([{ fileId: file.id, version: 1 }]);
  await confirm();
  await other.confirm();
  expect(await held()).toEqual([{ fileId: file.id, version: 1 }]);
  await site.db.deleteFrom('job').execute();
  expect(await held()).toEqual([]);
});

it('gives a job to another runner only once the first is silent, and then ignores the first', async () => {
  const { ticket, claim } = await claimedJob();
  const holder = randomUUID();
  await recordHeartbeat(site.db, claim, 'first\n');
  expect(await inTransaction((tx) => claimJob(tx, ticket, holder))).toBe('held');
  expect(await takeOverJob(site.db, ticket, holder, 3_600_000)).toBeUndefined();

  await inTransaction((tx) => handOverJob(tx, { id: claim.jobId, ticket }));
  const next = await takeOverJob(site.db, ticket, holder, 3_600_000);
  expect(await recordHeartbeat(site.db, claim, 'too late\n')).toEqual({ state: 'running', holder });
  await inTransaction((tx) => releaseJob(tx, claim));
  await recordHeartbeat(site.db, next, 'second\n');
  expect((await readJobLog(site.db, await findJob(site.db, claim.jobId))).text).toBe('first\nsecond\n');
});

it("ends a cancelled job's log only once its runner has let go", async () => {
  const { claim } = await claimedJob();
  const log = async () => readJobLog(site.db, await findJob(site.db, claim.jobId));
  await cancelJobs(site.db, { ids: [claim.jobId] }, 'Enough.');
  expect((await log()).next_cursor).toBe('0');
  await inTransaction((tx) => releaseJob(tx, claim));
  expect((await log()).next_cursor).toBeNull();
});

it('issues a lost ticket again, as the same one for a job that is held', async () => {
  const { ticket } = await claimedJob();
  await (await previewedBatch()).confirm();
  await loseTickets();
  await inTransaction(reissueTickets);
  await inTransaction(reissueTickets);
  const issued = await tickets();
  expect(issued).toHaveLength(2);
  expect(issued.filter((each) => each === ticket)).toHaveLength(1);
});
