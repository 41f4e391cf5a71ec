import { echo } from '@larmor/dicom-net';
import { once } from 'node:events';
import { connect } from 'node:net';
import { headerOf, importsOf, newScanner } from '../support/pacs';
import { instance } from '../support/scans';
import { HASHING_PROFILE, sorted, useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();

const routeTo = ({ id }, called_ae = 'LARMOR') => ({ routes: [{ called_ae, project_id: id }] });
const dataSetOf = (file) => file.subarray(144 + file.readUInt32LE(140));
const heldBy = (scanner, count = 1) =>
  waitFor('held transfers', async () => {
    const held = await scanner.held();
    return held.length >= count && held;
  });

it('stores one series from several associations and replicas as it was sent, and a late instance as a version', async () => {
  const project = await site.newProject();
  const scanner = await newScanner(site, routeTo(project));
  const files = [1, 2, 3, 4, 5].map((number) =>
    instance({ number, ProtocolName: 't1_mprage', PixelData: Buffer.alloc(number * 600_000, number) }),
  );
  const ports = site.server.dicomPorts;

  await Promise.all(
    files.slice(0, 4).map((file, index) => scanner.send([file], 'LARMOR', ports[index % ports.length])),
  );
  // One import, unless a busy machine left a quiet period between two of the associations.
  const imports = await importsOf(project, 4);
  expect(imports[0]).toMatchObject({ via: 'dimse', status: 'completed', reasons: [], warnings: [] });

  await scanner.send([files[4], files[0]]);
  expect((await importsOf(project, 6)).at(-1).counts).toMatchObject({ done: 1, skipped: 1 });
  expect(await project.get('P1/Visit 1/t1_mprage/t1_mprage.dicom.zip')).toMatchObject({
    version: imports.length + 1,
    origin: { type: 'import' },
  });
  const stored = (await project.instances()).map(([, bytes]) => dataSetOf(bytes));
  expect(sorted(stored).map((bytes, index) => bytes.equals(sorted(files.map(dataSetOf))[index]))).toEqual(
    Array(5).fill(true),
  );
});

it('routes by the string before the title, and leaves no identifier once it is done', async () => {
  const [byTitle, byString] = [await site.newProject(), await site.newProject({ profile: 'extends: basic' })];
  const scanner = await newScanner(site, { ...routeTo(byTitle), send: [byString.groupId] });
  const marked = { PatientName: 'RECEIVEDMARKER^X', PatientID: 'RECEIVEDMARKER' };

  await scanner.send([
    instance({ ...marked, StudyComments: `${byString.path.toUpperCase()}/sub-01/baseline/anat` }),
    instance({ ...marked, study: 2, StudyComments: `sub-02@${byString.group}/study` }),
    instance({ study: 3, StudyComments: 'CT w/ contrast' }),
  ]);

  const imports = [...(await importsOf(byString, 2)), ...(await importsOf(byTitle, 1))];
  expect(imports.flatMap(({ warnings }) => warnings)).toEqual([]);
  expect(await byString.paths('acquisition')).toEqual([
    'sub-01/baseline/anat',
    expect.stringMatching(/^sub-02\//),
  ]);
  expect(await byTitle.paths()).toEqual(['P1/Visit 3/1 - T1/1 - T1.dicom.zip']);
  expect(await site.server.placesHolding('RECEIVEDMARKER')).toEqual([]);
});

it('goes by the called AE title past an ordinary comment, but holds a routing string with a slip in it', async () => {
  const [byTitle, byString] = [await site.newProject(), await site.newProject()];
  const scanner = await newScanner(site, { ...routeTo(byTitle, 'OWN'), send: [byString.id] });
  const comments = [
    'T1/T2 mapping',
    `pre/post contrast\r\n${byString.group}/study`,
    'gruop/study',
    `${byString.group}/stduy`,
  ];

  await scanner.send(
    comments.map((StudyComments, at) => instance({ patient: at + 1, StudyComments })),
    'OWN',
  );

  await Promise.all([importsOf(byTitle, 1), importsOf(byString, 1)]);
  expect([await byTitle.paths('subject'), await byString.paths('subject')]).toEqual([['P1'], ['P2']]);
  expect((await heldBy(scanner, 2)).map(({ routing_string }) => routing_string)).toEqual(comments.slice(2));
});

it('holds an item whose routing string gives a name as its label, and shows members nothing of it', async () => {
  const project = await site.newProject({ profile: HASHING_PROFILE });
  const scanner = await newScanner(site, { send: [project.id] });

  await scanner.send([
    instance({ PatientName: 'HEISENBERG^WERNER', StudyComments: `${project.path}/Heisenberg` }),
  ]);

  const [run] = await importsOf(project, 1);
  expect(run.reasons).toEqual([{ status: 'held', code: 'identifying-label', count: 1 }]);
  expect(JSON.stringify(run)).not.toMatch(/heisenberg/i);
  await site.client.resolveHeldItems({ params: { id: run.id }, body: { action: 'reject' } });
});

it('rejects an unknown title, a known one from another address, and one that was removed', async () => {
  const [known, elsewhere] = [
    await newScanner(site),
    await newScanner(site, { addresses: ['127.0.0.128/25'] }),
  ];
  const refusal = /rejected the association.*does not know/;

  await echo(known.peer());
  await expect(echo({ ...known.peer(), callingAe: 'STRANGER' })).rejects.toThrow(refusal);
  await expect(echo(elsewhere.peer())).rejects.toThrow(refusal);
  await site.json('pacs', 'rm', known.label);
  await expect(echo(known.peer())).rejects.toThrow(refusal);
});

it('holds what it cannot route, in the same words for a forbidden project and a missing one, until an admin decides', async () => {
  const [own, other] = [await site.newProject(), await site.newProject()];
  const scanner = await newScanner(site, routeTo(own, 'OWN'));

  await scanner.send([instance({ study: 1 }), instance({ study: 1, series: 2 })], 'NOWHERE');
  await heldBy(scanner);
  await scanner.send(
    [
      instance({ study: 2, StudyComments: other.path }),
      instance({ study: 3, StudyComments: 'fw://no/such' }),
    ],
    'OWN',
  );

  const [unrouted, forbidden, missing] = await heldBy(scanner, 3);
  expect(unrouted).toMatchObject({
    code: 'no-route',
    called_ae: 'NOWHERE',
    series: 2,
    instances: 2,
    study: { patient_id: 'P1' },
  });
  expect(forbidden).toMatchObject({
    code: 'not-allowed',
    routing_string: other.path,
    reason: missing.reason,
  });
  expect((await site.run('status')).stdout).toMatch(/Waiting +\d+ transfers/);
  expect(await site.json('pacs', 'assign', unrouted.id, `${other.path}/sub-07`)).toMatchObject({
    counts: { done: 2 },
  });
  expect(await other.paths('subject')).toEqual(['sub-07']);
  await site.json('pacs', 'reject', forbidden.id, '--yes');
  await site.client.rejectTransfer({ params: { id: missing.id } });
  expect([await scanner.held(), await own.files()]).toEqual([[], []]);
});

it('keeps what its import could not store, so that it can be assigned again or taken out', async () => {
  const project = await site.newProject();
  const scanner = await newScanner(site, routeTo(project));
  const whole = instance({ study: 2 });
  const cutShort = Object.assign(whole.subarray(0, -10), { whole });

  await scanner.send([instance({ PatientID: undefined })]);
  const [unlabelled] = await heldBy(scanner);
  expect(unlabelled).toMatchObject({
    code: 'not-stored',
    reason: expect.stringContaining('no subject label'),
  });
  await site.client.assignTransfer({
    params: { id: unlabelled.id },
    body: { path: `${project.path}/sub-01` },
  });
  await importsOf(project, 2);
  expect((await headerOf((await project.instances())[0][1])).text('StudyDescription')).toBe('Visit 1');

  await scanner.send([cutShort]);
  const [{ id, reason }] = await heldBy(scanner);
  expect(reason).toContain('truncated');
  const tar = Buffer.from(await (await site.client.downloadTransfer({ params: { id } })).arrayBuffer());
  expect(tar.includes(dataSetOf(cutShort))).toBe(true);
  await site.client.rejectTransfer({ params: { id } });
});

it('aborts a connection that is not DICOM, and goes on serving', async () => {
  const scanner = await newScanner(site);
  for (const bytes of ['GET / HTTP/1.1\r\n\r\n', '\x01\0\xff\xff\xff\xff', '\x01\0\0\0\0\x02ab']) {
    const socket = connect(site.server.dicomPorts[0], '127.0.0.1');
    socket.write(Buffer.from(bytes, 'latin1'));
    expect((await once(socket, 'data'))[0][0]).toBe(0x07);
    socket.destroy();
  }
  await expect(echo(scanner.peer())).resolves.toBeUndefined();
});

it.each([
  [{ ae_title: 'A' }, 'Give its host'],
  [{ ae_title: 'SEVENTEEN_LETTERS', host: '127.0.0.1' }, '1 to 16'],
  [{ ae_title: 'A', addresses: ['127.0.0.1/33'] }, 'IP address'],
  [{ ae_title: 'A', host: '127.0.0.1', route_by: ['StudyComment'] }, 'StudyComments'],
  [{ url: 'http://user:secret@127.0.0.1/' }, 'user or password'],
])('refuses the settings %j', async (settings, cause) => {
  await expect(site.client.addPacs({ body: { label: 'x', ...settings } })).rejects.toThrow(cause);
});
