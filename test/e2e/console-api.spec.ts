import { allOf } from '@larmor/sdk';
import { zipOf } from '../support/archives';
import { projectWith } from '../support/gears';
import { instance } from '../support/scans';
import { HASHING_PROFILE, useSite } from '../support/site';

const site = useSite();

const labelsFor = async ({ client }, query) =>
  (await client.searchContainers({ query })).items.map(({ label }) => label);
const sampleOf = (path, bytes) => ({ path, content: Buffer.from(bytes).toString('base64') });

it('searches by label and tag, in pages, taking wildcards as text and leaving out what is deleted', async () => {
  const project = await projectWith(site, {
    'b/Visit 1/acq/a.txt': 'a',
    'a/Visit 2/acq/100%.txt': 'b',
    'a/Visit 1/acq/c.txt': 'c',
    'gone/Visit 1/acq/d.txt': 'd',
  });
  const { client } = site;
  await client.deleteContainer({ params: { id: (await project.get('gone')).id } });
  await client.updateContainer({
    params: { id: (await project.get('a/Visit 2')).id },
    body: { tags: ['Motion'] },
  });
  const query = { under: project.id, type: 'session' };

  const paged = await allOf(({ cursor }) =>
    client.searchContainers({ query: { ...query, cursor, limit: 1 } }),
  );
  expect(paged.map(({ parents, label }) => `${parents[2].label}/${label}`)).toEqual([
    'a/Visit 1',
    'a/Visit 2',
    'b/Visit 1',
  ]);
  expect(await client.searchContainers({ query: { ...query, limit: 1 } })).toMatchObject({ total: 3 });
  expect(await labelsFor(site, { ...query, q: ' moTION  visit' })).toEqual(['Visit 2']);
  expect(await labelsFor(site, { ...query, q: '_' })).toEqual([]);
  expect(await client.searchFiles({ query: { under: project.id, q: '%' } })).toMatchObject({
    items: [{ name: '100%.txt' }],
  });
  await expect(client.searchFiles({ query: { cursor: 'nonsense' } })).rejects.toMatchObject({ status: 400 });
  expect(await client.getProjectOverview({ params: { id: project.id } })).toMatchObject({
    subjects: 2,
    sessions: 3,
    files: 3,
    bytes: 3,
  });
});

it('follows renames, moves, tags and deletions in what it finds and counts', async () => {
  const project = await projectWith(site, { 'ann/first/acq/a.txt': 'aa', 'bob/second/acq/b.txt': 'bbb' });
  const { client } = site;
  const change = async (path, body) =>
    client.updateContainer({ params: { id: (await project.get(path)).id }, body });
  const found = async (q, under = project.id) =>
    (await client.searchFiles({ query: { q, under } })).items.map(({ name }) => name);
  const overview = () => client.getProjectOverview({ params: { id: project.id } });

  await change('ann', { label: 'Zoë' });
  expect([await found('ann'), await found('zoë'), await found('')]).toEqual([
    [],
    ['a.txt'],
    ['b.txt', 'a.txt'],
  ]);
  const bob = await project.get('bob');
  await change('Zoë/first', { parent_id: bob.id, timestamp: '2024-03-01T10:00:00Z' });
  await change('bob/first/acq', { label: 'flair' });
  expect([await found('zoë'), await found('bob flair'), await found('', bob.id)]).toEqual([
    [],
    ['a.txt'],
    ['a.txt', 'b.txt'],
  ]);
  expect(await found('', (await project.get('bob/second/acq')).id)).toEqual(['b.txt']);

  const file = (await project.files()).find(({ name }) => name === 'b.txt');
  await client.updateFile({
    params: { id: file.id },
    body: { tags: ['Blurred'], type: 'dicom', modality: 'CT' },
  });
  expect(await found('blur')).toEqual(['b.txt']);
  expect(await overview()).toMatchObject({
    ...{ subjects: 2, sessions: 2, files: 2, bytes: 5 },
    sessions_by_month: [{ month: '2024-03', count: 1 }],
    series_by_modality: [{ modality: 'CT', count: 1 }],
  });
  await client.deleteContainer({ params: { id: bob.id } });
  expect(await found('')).toEqual([]);
  expect(await overview()).toEqual({
    ...{ subjects: 1, sessions: 0, acquisitions: 0, files: 0, bytes: 0 },
    ...{ sessions_by_month: [], series_by_modality: [] },
  });
});

it('pages across projects, through namesakes, and to matches that lie far ahead', async () => {
  const project = await projectWith(site, {
    'a/v/acq/same.txt': 'a',
    'b/v/acq/same.txt': 'b',
    'z/v/acq/far.txt': 'c',
  });
  const { client } = site;
  const other = await client.createProject({ body: { group: project.group, label: 'zz' } });
  await client.createContainer({ body: { parent_id: other.id, label: 'far too' } });
  await site.server.query(
    `INSERT INTO container (id, level, "parentId", "groupId", "projectId", "subjectId", label, fields, info, revision)
    SELECT id, 'subject', $2, $1, $2, id, CASE WHEN n > 3098 THEN 'y-far-' ELSE 'filler-' END || n, '{}', '{}', 1
    FROM (SELECT gen_random_uuid() AS id, n FROM generate_series(1, 3100) n) made`,
    [project.groupId, project.id],
  );
  const oneByOne = (route, query, of = site) =>
    allOf(({ cursor }) => of.client[route]({ query: { ...query, cursor, limit: 1 } }));
  const far = { under: project.groupId, q: 'far' };
  const labels = async (of) => (await oneByOne('searchContainers', far, of)).map(({ label }) => label);

  expect(await labels(site)).toEqual(['y-far-3099', 'y-far-3100', 'far too']);
  expect(await labels(await site.asNewUser(other.id, 'read-only'))).toEqual(['far too']);
  expect(await labels(await site.asNewUser(project.id, 'read-only'))).toEqual(['y-far-3099', 'y-far-3100']);
  const totalOf = async (q) =>
    (await client.searchContainers({ query: { ...far, q, type: 'subject' } })).total;
  expect([await totalOf(''), await totalOf('far'), await totalOf('filler')]).toEqual([3104, 3, undefined]);
  const files = await oneByOne('listFiles', { under: project.groupId });
  expect(files.map(({ name }) => name)).toEqual(['far.txt', 'same.txt', 'same.txt']);
});

it('lists series in the order of their numbers', async () => {
  const project = await projectWith(site, { 's/v/10 - T2/a.txt': 'a', 's/v/2 - T1/a.txt': 'b' });
  expect(await labelsFor(site, { under: project.id, type: 'acquisition' })).toEqual(['2 - T1', '10 - T2']);
});

it('finds and counts nothing outside the projects of the caller', async () => {
  const hidden = await projectWith(site, { 'zebra/ses/acq/zebra.txt': 'z' });
  const own = await site.client.createProject({ body: { group: hidden.group, label: 'own' } });
  const [outsider, member] = [await site.asNewUser(), await site.asNewUser(own.id, 'admin')];

  expect([await labelsFor(outsider, {}), (await labelsFor(member, {})).sort()]).toEqual([
    [],
    [hidden.group, 'own'],
  ]);
  for (const query of [{ q: 'zebra' }, { q: 'zebra', under: hidden.groupId }]) {
    for (const route of ['searchContainers', 'searchFiles']) {
      expect(await member.client[route]({ query })).toEqual({ items: [], next_cursor: null, total: 0 });
      expect((await site.client[route]({ query })).total).toBeGreaterThan(0);
    }
  }
});

it('previews where an import then puts a file, and keeps nothing of the sample', async () => {
  const project = await site.newProject({ profile: HASHING_PROFILE });
  const scan = instance({ PatientName: 'PREVIEWED^ONLY' });
  const files = [sampleOf('a', scan), sampleOf('cut', scan.subarray(0, 301)), sampleOf('x.txt', 'text')];
  const preview = await site.client.previewImport({
    params: { id: project.id },
    body: { rules: [{ type: 'dicom' }], files },
  });

  expect(preview.files.map(({ status }) => status)).toEqual(['done', 'failed', 'skipped']);
  expect(await site.server.placesHolding('PREVIEWED^ONLY')).toEqual([]);
  await project.import({ a: scan });
  expect(await project.paths()).toEqual([preview.files[0].destination]);
});

it('previews a hold for each file that the import holds, and groups files as it does', async () => {
  const project = await site.newProject({ profile: HASHING_PROFILE });
  const sources = {
    // Only the second name identifies, and it goes into the same zip as the first.
    'a/first': instance({ series: 1, number: 1 }),
    'a/PHANTOM': instance({ series: 1, number: 2 }),
    'b/one': instance({ series: 2 }),
    'b/same': instance({ series: 2 }),
    'c.zip': await zipOf({ first: instance({ series: 3 }), PHANTOM: instance({ series: 3, number: 2 }) }),
  };
  const { files } = await site.client.previewImport({
    params: { id: project.id },
    body: {
      rules: [{ type: 'dicom', dicom_instance_name: '{name}.dcm' }],
      files: Object.entries(sources).map(([path, bytes]) => sampleOf(path, bytes)),
    },
  });
  const previewed = files.map(({ path, status }) => [path, status]);
  expect(previewed).toEqual([
    ['a/first', 'held'],
    ['a/PHANTOM', 'held'],
    ['b/one', 'done'],
    ['b/same', 'skipped'],
    ['c.zip/first', 'held'],
  ]);

  const run = await project.import(sources, '--type', 'dicom', '--dicom-instance-name', '{name}.dcm');
  const imported = Object.values(await project.itemsOf(run)).map(({ path, status }) => [path, status]);
  expect(imported).toEqual(expect.arrayContaining(previewed));
  expect(await project.paths()).toEqual([files[2].destination]);
});

it("gives a profile's errors by line, and shows a sample that an import would hold", async () => {
  const check = (body) => site.client.checkDeidProfile({ params: { scope: 'site' }, body });
  expect((await check({ text: 'extends: basic\nnonsense: 1' })).problems).toMatchObject([{ line: 2 }]);
  const { sample } = await check({
    text: 'extends: basic',
    sample: sampleOf('a', instance({ BurnedInAnnotation: 'YES' })),
  });
  expect(sample.obstacle).toMatch(/would hold/);
  expect(sample.elements).toContainEqual(
    expect.objectContaining({ path: 'PatientName', before: 'PHANTOM^N1', change: 'changed' }),
  );
  const { client } = await site.asNewUser();
  await expect(
    client.checkDeidProfile({ params: { scope: 'site' }, body: { text: '' } }),
  ).rejects.toMatchObject({ status: 403 });
});

it('serves the console at any address outside the API, and no other file', async () => {
  const get = (path) => fetch(site.server.url + path);
  const page = await get('/projects/anything');
  const html = await page.text();
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect((await get(/src="(.+?\.js)"/.exec(html)[1])).headers.get('content-type')).toMatch(/javascript/);
  expect(await (await get('/..%2flarmor.js')).text()).toBe(html);
  for (const path of ['/api/v1/nothing', '/assets/nothing.js', '/assets/..%2f..%2flarmor.js'])
    expect([path, (await get(path)).status]).toEqual([path, 404]);
});
