import { randomInt } from 'node:crypto';
import { tarOf, zipOf } from '../support/archives';
import { header, workbook } from '../support/dataset-workbooks';
import { dicomWebOf } from '../support/pacs';
import { instance } from '../support/scans';
import { useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();

/** A withdrawal reaches the whole site, so each test has a patient whom no other has. */
function newPatient() {
  const patient = randomInt(1e9, 2e9);
  const scan = (more = {}) => instance({ patient, PatientBirthDate: '19700101', ...more });
  return { id: `P${patient}`, scan };
}

const setProfile = (scope, body) =>
  site.client.setDeidProfile({ params: { scope }, body: { text: 'extends: research', ...body } });
const subjectsOf = async ({ id }) =>
  (await site.client.listContainers({ query: { parent: id } })).items.map(({ label }) => label);
const withdraw = async (project, label, { client } = site) =>
  (await client.purge({ body: { path: `${project.path}/${label}`, withdraw: true } })).withdrawal;
const outcomesOf = async (project, run) =>
  Object.values(await project.itemsOf(run)).map(({ status, code }) => code ?? status);

it('keeps a patient out by every way in, and out of every version of the table, until that is lifted', async () => {
  const [project, { id, scan }] = [await site.newProject(), newPatient()];
  const north = (more) => scan({ IssuerOfPatientID: 'North', ...more });
  const south = (study) => scan({ IssuerOfPatientID: 'South', PatientBirthDate: '19800202', study });
  const lookup_table = `PatientID,Issuer,Code\n${id},North,S1\n${id},South,S2\n`;
  const sheet = header('MRN', 'Issuer', 'Code') + header(id, 'North', 'S1');
  const first = await setProfile(project.id, {
    lookup_workbook: (await workbook({ sheet })).toString('base64'),
  });
  expect(first.lookup_table).toMatchObject({ patients: 1, columns: { patient_id: 'MRN', issuer: 'Issuer' } });
  await setProfile(project.id, { lookup_table });
  await project.seed({ a: north(), b: south(10) });
  await site.client.updateContainer({
    params: { id: (await project.get('S1')).id },
    body: { label: 'renamed' },
  });

  const withdrawal = await withdraw(project, 'renamed');
  expect(withdrawal).toMatchObject({
    table_rows: 2,
    scopes: [project.path],
    copies: [{ outcome: 'differs' }],
  });
  const again = await setProfile(project.id, { lookup_table });
  expect(again).toMatchObject({
    version: 2,
    lookup_table: { patients: 1, notes: [/line 2/].map(expect.stringMatching) },
  });

  const run = await project.seed({ a: north({ study: 2 }), b: south(11), c: scan({ study: 3 }) });
  expect(await outcomesOf(project, run)).toEqual(['withdrawn', 'done', 'withdrawn']);
  const nested = await zipOf({ ok: south(12), 'in.tar': await tarOf({ a: north() }) });
  const files = { 'a.dcm': north(), 'b.zip': nested, 'c.csv': `PatientID,Issuer\n${id},north\n` };
  const uploaded = await project.seed(files, { container_id: project.id, rules: undefined });
  expect(await outcomesOf(project, uploaded)).toEqual(Array(3).fill('withdrawn'));
  const { items } = await site.client.listImportItems({ params: { id: uploaded.id } });
  expect(items.find(({ path }) => path === 'c.csv').reason).toMatch(/on line 2 .* Delete that/);
  expect((await site.json('deid', 'scan', project.path)).project).toEqual({
    held: expect.arrayContaining([
      { import_id: run.id, files: 2 },
      { import_id: uploaded.id, files: 3 },
    ]),
    withdrawals: [{ id: withdrawal.id, created: expect.any(String) }],
  });
  expect((await dicomWebOf(project).store([north({ study: 4 })])).status).toBe(202);

  const accept = async () => {
    const params = { id: run.id };
    await site.client.resolveHeldItems({ params, body: { action: 'accept' } });
    await waitFor('the import', async () => (await site.client.getImport({ params })).finished);
    return (await outcomesOf(project, run))[0];
  };
  expect(await accept()).toBe('withdrawn');
  expect(await subjectsOf(project)).toEqual(['S2']);
  const [earlier, later] = (
    await site.client.listContainers({ query: { parent: (await project.get('S2')).id } })
  ).items;
  expect(later.timestamp).toBe(earlier.timestamp);

  expect(await site.json('admin', 'withdrawal', 'list', project.path)).toMatchObject([{ id: withdrawal.id }]);
  await site.json('admin', 'withdrawal', 'lift', withdrawal.id, '--yes');
  await setProfile(project.id, { lookup_table });
  expect(await accept()).toBe('done');
});

it('erases the copies that it is sure of and may touch, and names the others', async () => {
  const { id, scan } = newPatient();
  const [own, salted, foreign, namesake] = await Promise.all(
    [undefined, 'extends: basic\nsalt: another-salt-entirely', 'extends: basic', undefined].map((profile) =>
      site.newProject({ profile }),
    ),
  );
  await Promise.all([
    own.seed({ a: scan() }),
    salted.seed({ a: scan({ study: 2 }) }),
    foreign.seed({ a: scan() }),
    namesake.seed({ a: scan({ study: 3, PatientBirthDate: '19990909' }) }),
  ]);
  const admin = await site.asNewUser(own.id, 'admin');
  for (const each of [salted, namesake])
    await site.client.grantRole({ params: { id: each.id, user: admin.user }, body: { role: 'admin' } });

  const { withdrawal } = await admin.json('admin', 'purge', `${own.path}/${id}`, '--withdraw', '--yes');
  expect(Object.fromEntries(withdrawal.copies.map(({ outcome, path }) => [outcome, path]))).toEqual({
    erased: expect.stringContaining(salted.path),
    'not-allowed': foreign.path,
    differs: `${namesake.path}/${id}`,
  });
  const left = await Promise.all([own, salted, foreign, namesake].map(subjectsOf));
  expect(left.map((labels) => labels.length)).toEqual([0, 0, 1, 1]);
  expect(await outcomesOf(salted, await salted.seed({ a: scan({ study: 4 }) }))).toEqual(['withdrawn']);
  const byFolder = await own.seed(
    { [`${id}/visit/t1/a.txt`]: 'notes' },
    { rules: [{ mappings: ['path={subject.label}/*/*/{file.name}'] }] },
  );
  expect(await outcomesOf(own, byFolder)).toEqual(['withdrawn']);
});

it('knows the patient of sessions that were moved into a subject made by hand', async () => {
  const [project, { scan }] = [await site.newProject({ profile: 'extends: basic' }), newPatient()];
  await project.seed({ a: scan() });
  const [session] = await project.paths('session');
  await site.client.createContainer({ body: { parent_id: project.id, label: 'by hand' } });
  await site.json('mv', `${project.path}/${session}`, `${project.path}/by hand`);
  expect(await withdraw(project, 'by hand')).toMatchObject({ has_patient_id: true });
  expect(await outcomesOf(project, await project.seed({ a: scan({ study: 2 }) }))).toEqual(['withdrawn']);
});

it("knows a subject that has no marks, as in an older site, and takes its row out of the group's table", async () => {
  const { id, scan } = newPatient();
  const [coded, keyed, unsure] = await Promise.all(
    [undefined, 'extends: basic', 'extends: basic'].map((profile) => site.newProject({ profile })),
  );
  await setProfile(coded.groupId, { lookup_table: `PatientID,Code\n${id},S1\n${id}-old,S1\n` });
  await Promise.all([
    coded.seed({ a: scan() }),
    keyed.seed({ a: scan() }),
    unsure.seed({ a: scan({ study: 2 }) }),
  ]);
  await site.server.query(
    'DELETE FROM subject_patient WHERE "subjectId" IN (SELECT id FROM container WHERE "projectId" = ANY ($1))',
    [[coded.id, keyed.id, unsure.id]],
  );

  const withdrawal = await withdraw(keyed, (await subjectsOf(keyed))[0]);
  expect(withdrawal.copies.map(({ outcome }) => outcome).sort()).toEqual(['erased', 'unsure']);
  expect(withdrawal).toMatchObject({
    table_rows: 2,
    scopes: expect.arrayContaining([`fw://${coded.group}`]),
  });
  const run = await coded.seed({ a: scan({ study: 5 }), b: scan({ study: 6, PatientID: `${id}-old` }) });
  expect(await outcomesOf(coded, run)).toEqual(['withdrawn', 'withdrawn']);
});
