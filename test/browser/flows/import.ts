import { folderUrl } from '@larmor/external-storage';
import { join } from 'node:path';
import { folderOf } from '../../support/files';
import { startArchive } from '../../support/pacs-archive';
import { instance, NORTH, scans, SOUTH } from '../../support/scans';
import { HASHING_PROFILE, sorted } from '../../support/site';

export function importFlows(ui) {
  /** As the operating system does it, so that the page gets real directory entries. */
  async function drop(folder) {
    await ui.see('Drop a folder here');
    const { x, y } = await ui.page.locator('.drop-zone').boundingBox();
    const session = await ui.page.context().newCDPSession(ui.page);
    const data = { items: [], files: [folder], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'])
      await session.send('Input.dispatchDragEvent', { type, x: x + 20, y: y + 20, data });
  }

  it('makes a project, takes a dropped folder through rules with a live preview, and reports each file', async () => {
    await ui.open('/projects');
    await ui.press('New project');
    await ui.fill({ Group: 'lab', Label: 'Dropped' });
    await ui.confirm('Create');
    await ui.see('This project is empty');
    await ui.review('empty project');
    await ui.follow('Import a folder');
    await ui.see('No profile is in force');
    const long = `${'ü'.repeat(90)}/${'n'.repeat(120)}`;
    const wanted = { ...scans(2, 2), [long]: instance({ series: 2, number: 3 }) };
    await drop(folderOf({ ...wanted, 'scout/i1': instance({ series: 9 }) }));
    await ui.see('6 files');
    await ui.see('P1/Visit 1/9 - T1/9 - T1.dicom.zip');

    await ui.press('Remove the rule', ui.role('group', 'Rule 2'));
    await ui.press('Exclude');
    await ui.fill({ Field: 'pth', Value: 'scout*' });
    await ui.see(/Did you mean .?path/);
    await ui.fill({ Field: 'path', Mappings: 'session.label={StudyDate}' });
    await ui.field('Value').press('Enter');
    await ui.see('It is excluded by path=~scout*');
    await ui.see('P1/20240301/1 - T1/1 - T1.dicom.zip');
    await ui.review('new import');
    await ui.press('Start the import');
    await ui.see('Completed');
    await ui.see('Done', ui.row(long));
    await ui.see('It is excluded', ui.row('scout/i1'));
    await ui.review('import');
    expect(String(await ui.download('link', 'CSV'))).toMatch(/scout\/i1,\d+,skipped/);

    const { containers } = await ui.site.client.resolvePath({ query: { path: 'fw://lab/Dropped' } });
    const project = Object.assign(Object.create(ui.study), { id: containers[1].id });
    const stored = (await project.instances()).map(([, bytes]) => bytes);
    expect(sorted(stored)).toEqual(sorted(Object.values(wanted)));
    await ui.follow('Imports');
    await ui.see('5 of 6');
    await ui.review('imports');
  });

  it('imports from a storage under the profile, and holds what a person must decide', async () => {
    const project = await ui.site.newProject({ profile: HASHING_PROFILE });
    const folder = folderOf({
      'P1234567/a': instance({ PatientID: 'P1234567' }),
      'b/c': instance({ patient: 2 }),
    });
    const storage = await project.addStorage(folderUrl(folder));
    await ui.open(`/projects/${project.id}/imports/new`);
    await ui.choose('From', storage.label);
    await ui.field('Mappings').first().fill('path={sub}/*');
    await ui.see('Held', ui.row('P1234567/a'));
    await ui.press('Start the import');
    await ui.see('Completed');
    await ui.see('Held for your decision: 1 file');
    await ui.review('held import');
    await ui.press('Reject all');
    await ui.confirm('Reject');
    await ui.see('held, and then rejected');
    expect(await project.paths('subject')).toEqual(['b']);
  });

  it('asks who a newcomer under a known patient ID is', async () => {
    const project = await ui.site.newProject({ profile: 'extends: research' });
    const { id } = await project.seed({ north: instance(NORTH), south: instance(SOUTH) });
    await ui.open(`/imports/${id}`);
    await ui.see('may be another person');
    await ui.review('possibly another person');
    await ui.press('Another person', ui.row('south'));
    await ui.review('another person');
    await ui.confirm('Another person');
    await ui.see('Done', ui.row('south'));
    expect(await project.paths('subject')).toHaveLength(2);
  });

  it('resolves a conflict by storing a new version', async () => {
    const project = await ui.site.newProject();
    await project.upload('notes.txt', 'first');
    await ui.open(`/projects/${project.id}/files`);
    await ui.field('Attach files').setInputFiles(join(folderOf({ 'notes.txt': 'second' }), 'notes.txt'));
    await ui.press('Accept', ui.row('notes.txt'));
    await ui.review('accept');
    await ui.confirm('Accept');
    await ui.see('Done', ui.row('notes.txt'));
    const [file] = await project.files();
    expect([String(await project.content(file, 1)), String(await project.content(file, 2))]).toEqual([
      'first',
      'second',
    ]);
  });

  it("shows a pull with its imports' warnings", async () => {
    const project = await ui.site.newProject();
    const archive = await startArchive(ui.site, [instance({ AccessionNumber: 'A1' })]);
    const { id } = await archive.register({ pull: [project.id] });
    await ui.site.client.createPull({
      body: { pacs_id: id, project_id: project.id, requests: [{ accession: 'A1' }] },
    });
    await ui.open(`/projects/${project.id}/imports`);
    await ui.page.locator('summary', { hasText: '1 warning' }).click();
    await ui.see('The data was not de-identified');
    await ui.see('1 of 1');
    await ui.review('pulls');
  });

  it('says why an attached table is not stored, and lets an admin vouch for it', async () => {
    const project = await ui.site.newProject({ profile: 'extends: research' });
    const table = join(folderOf({ 'labels.csv': 'a,b' }), 'labels.csv');
    await ui.open(`/projects/${project.id}/files`);
    await ui.field('Attach files').setInputFiles(table);
    await ui.see('a project admin can vouch for it', ui.row('labels.csv'));
    await ui.review('attach-uncovered');
    await ui.open(`/projects/${project.id}/files`);
    await ui.field('Vouch and attach').setInputFiles(table);
    await ui.review('vouch');
    await ui.confirm('Vouch and attach');
    await ui.see('Done', ui.row('labels.csv'));
    const [file] = await project.files();
    await ui.open(`/files/${file.id}`);
    await ui.see('Vouched for by');
    await ui.see('Not by this site');
  });

  it('cancels the import, and says so, when part of an upload is refused', async () => {
    const project = await ui.site.newProject();
    await ui.open(`/projects/${project.id}/imports/new`);
    await ui.field('Choose a folder').setInputFiles(folderOf(scans(1, 2)));
    await ui.page.route('**/uploads/*', (route) => route.fulfill({ status: 413, body: 'from a proxy' }), {
      times: 1,
    });
    await ui.press('Start the import');
    await ui.see('The import did not start');
    const { items } = await ui.site.client.listImports({ query: { project: project.id } });
    expect(items).toMatchObject([{ status: 'cancelled' }]);
  });
}
