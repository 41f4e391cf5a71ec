import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { tarOf, zipOf } from '../support/archives';
import { fileOf } from '../support/files';
import { instance } from '../support/scans';
import { useSite } from '../support/site';

const site = useSite();
const LABELS = 'subject,label\nsub-01,1\n';
const newProject = () => site.newProject({ profile: 'extends: research' });

it('fails an upload that the profile does not cover, and stores it on the word of an admin alone', async () => {
  const project = await newProject();
  const upload = ['upload', fileOf('labels.csv', LABELS), project.path];
  const [writer, admin] = [
    await site.asNewUser(project.id, 'read-write'),
    await site.asNewUser(project.id, 'admin'),
  ];

  expect(await writer.run(...upload)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('upload --vouch'),
  });
  const body = { project_id: project.id, container_id: project.id, vouch: true };
  await expect(writer.client.createImport({ body })).rejects.toMatchObject({ status: 403 });
  await expect(
    admin.client.createImport({ body: { ...body, container_id: undefined } }),
  ).rejects.toMatchObject({ status: 400 });
  expect(await project.files()).toEqual([]);

  const { id } = await admin.json(...upload, '--vouch');
  const [file] = await project.files();
  expect(String(await project.content(file))).toBe(LABELS);
  expect((await site.client.listFileVersions({ params: { id: file.id } })).items).toMatchObject([
    { deid_profile_id: null, origin: { id, vouched_by: admin.user } },
  ]);
  // A reader's scan runs on their own computer.
  const reader = await site.asNewUser(project.id, 'read-only');
  expect(await reader.json('deid', 'scan', project.path)).toMatchObject({
    concerns: expect.arrayContaining([expect.objectContaining({ kind: 'vouched', level: 'look', files: 1 })]),
    project: { held: [], withdrawals: null },
  });
  const { items } = await site.client.listAuditEntries({ query: { user: admin.user } });
  expect(items).toContainEqual(
    expect.objectContaining({
      action: 'createImport',
      detail: { vouch: true },
      target_ids: expect.arrayContaining([id]),
    }),
  );
});

it('fails an import of one file that stores none of it', async () => {
  const project = await newProject();
  expect(await site.run(...project.importArgs(fileOf('labels.csv', LABELS)))).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('upload --vouch'),
  });
});

it("fails an upload that the uploader's own profile leaves out", async () => {
  const project = await site.newProject();
  const upload = [
    'upload',
    fileOf('labels.csv', LABELS),
    project.path,
    '--deid-profile',
    fileOf('p.yaml', 'extends: basic\ndicom: { salt: pepper-and-salt }'),
  ];
  expect((await site.json(...upload)).reasons).toEqual([{ status: 'failed', code: 'uncovered', count: 1 }]);
  await site.json(...upload, '--vouch');
  expect(await project.files()).toMatchObject([{ name: 'labels.csv', origin: { vouched_by: 'admin' } }]);
});

it('never lets DICOM past the profile for being vouched for', async () => {
  const project = await newProject();
  const PatientName = `MARK${randomUUID()
    .replace(/[^a-f]/g, 'X')
    .slice(0, 16)
    .toUpperCase()}`;
  const image = (number) => instance({ PatientName, number });
  const table = Buffer.from(LABELS.repeat(5000));
  const files = {
    'bare.csv': image(1),
    'gzipped.csv.gz': gzipSync(image(2)),
    'only.tgz': gzipSync(await tarOf({ a: image(3) })),
    'mixed.zip': await zipOf({ 'labels.csv': LABELS, 'b.tar': await tarOf({ b: gzipSync(image(4)) }) }),
    'after.csv': Buffer.concat([table, image(5)]),
    'zip-after.csv': Buffer.concat([table, await zipOf({ c: gzipSync(image(6)) })]),
  };
  const run = await project.seed(files, { container_id: project.id, vouch: true });

  expect(run.reasons).toEqual([{ status: 'failed', code: 'deid-failed', count: 2 }]);
  const claims = (await project.files()).map(({ name, deid_profile_id, origin }) => [
    name.replace(/^[\d.]+/, ''),
    origin.vouched_by ?? (deid_profile_id && 'de-identified'),
  ]);
  expect(claims.sort()).toEqual([
    ['MR.dcm', 'de-identified'],
    ['MR.dcm', 'de-identified'],
    ['mixed.zip', 'admin'],
    ['only.tgz.zip', 'de-identified'],
  ]);
  expect(await site.server.placesHolding(PatientName)).toEqual([]);
});
