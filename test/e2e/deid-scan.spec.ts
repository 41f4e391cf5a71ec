import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf } from '../support/files';
import { instance } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();
const [PatientName, LEAK] = ['Vantongeren^Isolde', 'for vantongeren, tel 617-555-0143'];
const FILES = { a: instance({ PatientName }), b: instance({ PatientName, number: 2 }) };
const findingsOf = ({ concerns }) => concerns.filter(({ level }) => level === 'finding');

it("scans a project on the site or against a folder, and a purge takes the site's reports", async () => {
  const project = await site.newProject({ profile: 'extends: research' });
  await project.seed(FILES);
  const { client } = site;
  const clean = await site.json('deid', 'scan', project.path, '--strict');
  expect(findingsOf(clean)).toEqual([]);
  expect(clean).toMatchObject({ scanned: 2, profiles: [{ known_from: 'site', version: 1, files: 2 }] });

  const [subject] = (await client.listContainers({ query: { parent: project.id } })).items;
  await client.updateContainer({ params: { id: subject.id }, body: { info: { note: LEAK } } });
  const [path, page] = [`${project.path}/${subject.label}`, join(scratchFolder(), 'page.html')];
  const compared = await site.run(
    'deid',
    'scan',
    path,
    '--against',
    folderOf(FILES),
    '--html',
    page,
    '--strict',
    '--json',
  );
  expect(compared.code).toBe(1);
  expect(JSON.parse(compared.stdout).against).toMatchObject({ patients: 1, matched: 2 });
  expect(findingsOf(JSON.parse(compared.stdout))).toMatchObject([
    { kind: 'source', where: 'subject.info.note' },
  ]);
  expect(readFileSync(page, 'utf8')).toContain(LEAK);

  // One who is no admin has it done on their own computer.
  const reader = await site.asNewUser(project.id, 'read-only');
  const where = (report) => [...new Set(findingsOf(report).map(({ where }) => where))];
  expect(where(await reader.json('deid', 'scan', project.path))).toEqual(['subject.info.note']);

  const raw = await site.newProject();
  await raw.seed(FILES);
  const params = {
    id: (await client.createDeidScan({ body: { container_id: project.id, against_id: raw.id } })).id,
  };
  await waitFor('the scan', async () => (await client.getDeidScan({ params })).status === 'completed');
  expect(findingsOf(await client.getDeidScanReport({ params }))).toMatchObject([{ kind: 'source' }]);
  expect(await (await client.downloadDeidScanPage({ params })).text()).toContain(LEAK);
  const query = { container: project.id };
  expect((await client.listDeidScans({ query })).items.map(({ verdict }) => verdict)).toEqual([
    'findings',
    clean.verdict,
  ]);

  await client.purge({ body: { path } });
  expect((await client.listDeidScans({ query })).items).toEqual([]);
  await expect(client.getDeidScanReport({ params })).rejects.toMatchObject({ status: 404 });
});
