import { fileOf } from '../../support/files';
import { instance } from '../../support/scans';
import { HASHING_PROFILE } from '../../support/site';

const profileWith = (action) =>
  `name: mine\ndicom:\n  fields:\n    - name: PatientName\n      ${action}: SOMEONE\n`;

export function deidFlows(ui) {
  it('marks an error on its line, shows a sample before and after, and puts the profile in force', async () => {
    const project = await ui.site.newProject();
    await ui.open(`/projects/${project.id}/profile`);
    await ui.fill({ Profile: profileWith('replace-wit') });
    await ui.see(/replace-with/, ui.page.locator('.line.bad[data-number="5"]'));
    expect(await ui.role('button', 'Put in force').isDisabled()).toBe(true);
    await ui.review('profile error');

    await ui.fill({ Profile: profileWith('replace-with') });
    await ui
      .field('Choose a sample file')
      .setInputFiles(fileOf('a.dcm', instance({ PatientName: 'SAMPLED^ONCE' })));
    await ui.see('SOMEONE', ui.row('SAMPLED^ONCE'));
    await ui.press('Put in force');
    await ui.see('In force: the project’s profile mine, version 1');
    await ui.review('profile');
    const { profile } = await ui.site.client.getDeidProfile({ params: { scope: project.id } });
    expect(profile.text).toBe(profileWith('replace-with'));
    expect(await ui.site.server.placesHolding('SAMPLED^ONCE')).toEqual([]);
  });

  it('scans a project, and gives the page to sign', async () => {
    const project = await ui.site.newProject();
    await project.seed({ a: instance({ PatientName: 'LEFT^INSIDE' }) });
    await ui.open(`/projects/${project.id}/scans`);
    await ui.press('Scan for identifiers');
    await ui.confirm('Start');
    await ui.see('Do not share');
    await ui.review('privacy scans');
    expect(String(await ui.download('link', 'Download'))).toContain('LEFT^INSIDE');
  });

  it('does not let the placeholder for an inherited salt be saved as a salt', async () => {
    const project = await ui.site.newProject();
    await ui.site.client.setDeidProfile({
      params: { scope: project.groupId },
      body: { text: HASHING_PROFILE },
    });
    const admin = await ui.another();
    await admin.signIn((await ui.site.asNewUser(project.id, 'admin')).user);
    await admin.open(`/projects/${project.id}/profile`);
    await admin.see('The inherited salt is hidden from you', admin.page.locator('.line.bad'));
    expect(await admin.role('button', 'Put in force').isDisabled()).toBe(true);
    await admin.page.close();
  });

  it("sets a group's profile, which its projects inherit, and sets and unsets the site's", async () => {
    const project = await ui.site.newProject();
    await ui.open(`/groups/${project.groupId}/profile`);
    await ui.press('Put in force');
    await ui.see('In force: the group’s profile research');
    await ui.open(`/projects/${project.id}`);
    await ui.see('de-identified by the group’s profile');

    await ui.open('/admin/profile');
    await ui.choose('Start from', 'The built-in basic');
    await ui.press('Put in force');
    await ui.see('In force: the site’s profile basic');
    await ui.press('Take out of force');
    await ui.confirm('Take out of force');
    await ui.see('No profile is in force');
    expect(await ui.site.client.getDeidProfile({ params: { scope: 'site' } })).toEqual({ profile: null });
  });
}
