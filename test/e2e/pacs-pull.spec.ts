import { buildDicom, TRANSFER_SYNTAX } from '@larmor/dicom';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileOf } from '../support/files';
import { dicomWebOf, newScanner, startReceiver } from '../support/pacs';
import { startArchive } from '../support/pacs-archive';
import { instance } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { HASHING_PROFILE, useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();

const STUDIES = [
  instance({ patient: 1, AccessionNumber: 'A1' }),
  instance({ patient: 1, AccessionNumber: 'A1', number: 2 }),
  instance({ patient: 2, AccessionNumber: 'A2', StudyDate: '20240510' }),
  instance({ patient: 3, AccessionNumber: 'SHARED', StudyDate: '20230101' }),
  instance({ patient: 4, AccessionNumber: 'SHARED', StudyDate: '20230101' }),
];

async function setUp(settings, projectSettings) {
  const [project, archive] = [await site.newProject(projectSettings), await startArchive(site, STUDIES)];
  const node = await archive.register({ pull: [project.id], export: [project.id], ...settings });
  const ended = ({ id }) =>
    waitFor('the pull', async () => {
      const pull = await site.client.getPull({ params: { id } });
      return (
        pull.status !== 'running' && {
          ...pull,
          requests: (await site.client.listPullRequests({ params: { id } })).items,
        }
      );
    });
  const start = (...requests) =>
    site.client.createPull({ body: { pacs_id: node.id, project_id: project.id, requests } });
  return {
    project,
    archive,
    node,
    ended,
    start,
    pull: async (...requests) => ended(await start(...requests)),
  };
}

it('pulls a list of accession numbers under the profile, with a row for each that stays text in a spreadsheet', async () => {
  const { project, node } = await setUp({}, { profile: HASHING_PROFILE });
  const list = fileOf(
    'list.csv',
    'Accession Number;Subject\r\nA1;sub-01\r\n=PULLMARKER();sub-02\r\nSHARED;sub-03\r\n',
  );
  const report = join(scratchFolder(), 'report.csv');

  const { code, stdout } = await site.run(
    'pacs',
    'pull',
    node.label,
    '-p',
    project.path,
    '--accessions',
    list,
    '--report',
    report,
  );

  expect([code, stdout]).toEqual([1, expect.stringContaining('larmor pacs resume')]);
  expect(stdout).toContain('Warning (2 files): The original accession number still occurs');
  expect(readFileSync(report, 'utf8').split('\n').slice(1, 4)).toEqual([
    expect.stringMatching(/^A1,,,,,sub-01,,done,,,1,2,0,0,0,[\da-f-]{36},.*accession number still occurs/),
    expect.stringMatching(/^'=PULLMARKER\(\),.*,failed,not-found,/),
    expect.stringMatching(/^SHARED,.*,failed,ambiguous,/),
  ]);
  expect(await project.paths('subject')).toEqual(['sub-01']);
  expect((await project.instances()).map(([, bytes]) => bytes.includes('REDACTED'))).toEqual([true, true]);
  expect(await site.server.placesHolding('PULLMARKER')).toEqual([]);
});

it('takes only what was asked for from a PACS that ignores keys, and sends no wildcard', async () => {
  const { project, archive, pull, start } = await setUp();

  const { counts, studies, warnings } = await pull(
    { patient_id: 'P1' },
    { from: '2024-05-01', to: '2024-05-31' },
  );

  expect(warnings).toEqual([{ message: expect.stringContaining('not de-identified'), count: 3 }]);
  expect([counts.done, studies, archive.queries[1].StudyDate.trim()]).toEqual([2, 2, '20240501-20240531']);
  expect(await project.paths('subject')).toEqual(['P1', 'P2']);
  for (const query of [
    { accession: '*' },
    { patient_id: 'P?' },
    { accession: 'A1\\A2' },
    { accession: ' ' },
    { subject: 'x' },
  ])
    await expect(start(query)).rejects.toMatchObject({ status: 400 });
});

it('resumes with only the studies that failed', async () => {
  const { archive, pull, ended } = await setUp();
  archive.failsToMove = (uid) => uid.endsWith('.2.1');
  const first = await pull({ from: '2024-01-01', to: '2024-12-31' });
  expect(first.requests).toMatchObject([
    { status: 'failed', reason: expect.stringContaining('A702'), files: { done: 2 } },
  ]);

  archive.failsToMove = () => false;
  const second = await ended(await site.client.resumePull({ params: { id: first.id } }));

  expect(second.requests).toMatchObject([{ status: 'done', code: null, studies: 2, files: { done: 3 } }]);
  expect(archive.moves.map((uid) => uid.slice(-3))).toEqual(['1.1', '2.1', '2.1']);
});

it('does not take the word of a PACS that sent nothing here', async () => {
  const { archive, pull } = await setUp();
  archive.sendsElsewhere = true;
  expect((await pull({ accession: 'A1' })).requests).toMatchObject([
    { status: 'failed', code: 'incomplete' },
  ]);
});

it("keeps to the node's rate, and can be cancelled while it waits", async () => {
  const { archive, start } = await setUp({ requests_per_minute: 1 });
  const { id } = await start({ accession: 'none' }, { accession: 'A1' });
  await waitFor('the first query', async () => (await site.client.getPull({ params: { id } })).counts.failed);

  expect(await site.json('pacs', 'cancel', id)).toMatchObject({
    status: 'cancelled',
    counts: { failed: 1, skipped: 1 },
  });
  expect(archive.queries).toHaveLength(1);
});

it("erases a purged patient's requests, and names their held transfers to a site admin", async () => {
  const { project, pull } = await setUp({}, { profile: HASHING_PROFILE });
  const { id } = await pull(
    { accession: 'A1' },
    { patient_id: 'P1', accession: 'none' },
    { accession: 'A2' },
    { from: '2024-01-01', to: '2024-12-31' },
  );
  const scanner = await newScanner(site);
  await scanner.send([STUDIES[0], STUDIES[2]]);
  const held = await waitFor('two held', async () => (await scanner.held()).length === 2 && scanner.held());
  const [theirs, others] = ['P1', 'P2'].map(
    (patient) => held.find(({ study }) => study.patient_id === patient).id,
  );
  const [{ path }] = (await site.json('ls', '-r', project.path)).filter(
    (entry) => entry.zip_member_count === 2,
  );
  const body = { path: path.split('/').slice(0, 5).join('/') };

  const admin = await site.asNewUser(project.id, 'admin');
  expect(await admin.client.purge({ body: { ...body, dry_run: true } })).toMatchObject({
    pull_requests: 2,
    held_transfers: null,
  });
  const { held_transfers } = await site.client.purge({ body });
  expect([theirs, others].map((each) => held_transfers.includes(each))).toEqual([true, false]);
  expect((await site.client.listPullRequests({ params: { id } })).items).toMatchObject([
    { query: null, status: 'skipped', code: 'purged' },
    { query: null, status: 'skipped', code: 'purged' },
    { query: { accession: 'A2' } },
    { query: { from: '2024-01-01' } },
  ]);
  expect(await scanner.held()).toHaveLength(2);
});

it('does not go on to pull a patient who was purged while their request waited', async () => {
  const { project, archive, start, ended } = await setUp({ requests_per_minute: 1 });
  await dicomWebOf(project).store([STUDIES[0]]);
  const pull = await start({ accession: 'none' }, { patient_id: 'P1' });
  await waitFor(
    'the first query',
    async () => (await site.client.getPull({ params: { id: pull.id } })).counts.failed,
  );

  await site.client.purge({ body: { path: `${project.path}/P1` } });

  expect(await ended(pull)).toMatchObject({ status: 'completed', counts: { failed: 1, skipped: 1 } });
  expect(archive.queries).toHaveLength(1);
});

it('lets a member use only the PACS that the project was given, and shows no address', async () => {
  const { project, node, ended } = await setUp();
  const other = await site.newProject();
  const [member, stranger] = [
    await site.asNewUser(project.id, 'read-write'),
    await site.asNewUser(other.id, 'admin'),
  ];
  const announce = (user, { path }) =>
    user.client.announceStudy({ body: { pacs: node.label, project: path, study: { accession: 'A2' } } });

  expect(await ended(await announce(member, project))).toMatchObject({
    status: 'completed',
    files: { done: 1 },
  });
  expect((await member.client.listPacs({})).items).toMatchObject([{ id: node.id, settings: null }]);
  expect((await stranger.client.listPacs({})).items).toEqual([]);
  await expect(announce(stranger, other)).rejects.toMatchObject({ status: 403 });
  await expect(
    stranger.client.createExport({ body: { project_id: other.id, pacs_id: node.id } }),
  ).rejects.toMatchObject({ status: 403 });
});

it('exports by C-STORE, and reports what a PACS cannot or will not take', async () => {
  const { project, archive, node } = await setUp();
  const implicit = buildDicom(
    {
      SOPClassUID: '1.2.840.10008.5.1.4.1.1.4',
      SOPInstanceUID: '2.25.1',
      StudyInstanceUID: '2.25.2',
      SeriesInstanceUID: '2.25.3',
      PatientID: 'X',
    },
    { transferSyntax: TRANSFER_SYNTAX.implicitLittle },
  );
  await dicomWebOf(project).store([...STUDIES.slice(0, 3), implicit]);
  await project.upload('notes.txt', 'notes', 'P1/Visit 1/1 - T1');

  expect((await project.export(node.label, '--dry-run')).counts.done).toBe(4);
  expect(archive.stored).toEqual([]);
  expect((await project.export(node.label)).reasons).toEqual([
    { status: 'skipped', code: 'not-dicom', count: 1 },
    { status: 'failed', code: 'not-accepted', count: 1 },
  ]);
  expect(archive.stored.map(({ AccessionNumber }) => AccessionNumber).sort()).toEqual(['A1', 'A1', 'A2']);
});

it('exports by STOW-RS with its credentials, and follows no redirect', async () => {
  const [source, target] = [await site.newProject(), await site.newProject()];
  await dicomWebOf(source).store(STUDIES);
  const redirector = await startReceiver((response) => void response.writeHead(307, { location: '/moved' }));
  const exportTo = async (url) => {
    const body = {
      label: `${source.group} ${url}`,
      url,
      authorization: `Bearer ${site.server.key}`,
      export: [source.id],
    };
    return source.export((await site.client.addPacs({ body })).id);
  };

  expect((await exportTo(dicomWebOf(target).root)).counts).toMatchObject({ total: 5, done: 5 });
  expect(await target.instances()).toEqual(expect.arrayContaining(await source.instances()));
  expect(await exportTo(redirector.url)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('Redirects are not followed'),
  });
  expect(redirector.requests.map(({ url }) => url)).toEqual(['/studies']);
});
