import { hasEnded, pollUntil } from '@larmor/sdk';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { zipOf } from '../support/archives';
import { runInResident } from '../support/cli';
import { filesIn, folderOf } from '../support/files';
import { dicomWebOf, importsOf, newScanner } from '../support/pacs';
import { instance, NORTH, scans, SOUTH } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { HASHING_PROFILE, useSite } from '../support/site';

const site = useSite();
const CODE = 'possibly-another-person';
const RESEARCH = { profile: 'extends: research' };
const [north, south] = [instance(NORTH), instance(SOUTH)];
const held = (count) => ({ status: 'held', code: CODE, count });

async function decide({ id }, body) {
  const answer = await site.client.resolveHeldItems({ params: { id }, body });
  const run = await pollUntil(() => site.client.getImport({ params: { id } }), hasEnded);
  return { ...answer, ...run.counts };
}

describe('on a site', () => {
  it('holds the later of two people, as the preview and the dry run say, until someone says who it is', async () => {
    const project = await site.newProject(RESEARCH);
    const files = { ...scans(2, 1, SOUTH), a: north };
    const samples = Object.entries(files).map(([path, bytes]) => ({
      path,
      content: bytes.toString('base64'),
    }));
    const preview = await site.client.previewImport({
      params: { id: project.id },
      body: { rules: [{ type: 'dicom' }], files: samples },
    });
    expect(preview.files.map(({ status }) => status)).toEqual(['held', 'held', 'done']);
    // Were this recorded, the other person would be first.
    await project.seed({ south }, { dry_run: true });
    expect((await project.seed(files, { dry_run: true })).reasons).toContainEqual(held(2));

    const run = await project.seed(files);
    const item = (await project.itemsOf(run))['s1/i1'];
    expect(item).toMatchObject({ code: CODE, reason: preview.files[0].reason });
    expect(await decide(run, { action: 'accept' })).toMatchObject({ resolved: 0, undecided: 2, held: 2 });
    await expect(decide(run, { action: 'same-person', person: 2 })).rejects.toThrow('no person 2');
    const { counts } = await site.json('import', 'resolve', run.id, '--another-person', '--item', item.id);
    expect(counts).toMatchObject({ done: 3, held: 0 });

    const later = await project.seed({
      a: instance({ ...SOUTH, study: 3 }),
      b: instance({ ...NORTH, study: 4 }),
    });
    expect(later.counts.done).toBe(2);
    const [subjects, sessions] = [await project.paths('subject'), await project.paths('session')];
    expect(subjects.map((label) => sessions.filter((path) => path.startsWith(label)).length)).toEqual([2, 2]);
  });

  it('holds one of two who come at once, and knows them as one person once it is told', async () => {
    const project = await site.newProject({ profile: HASHING_PROFILE });
    const runs = await Promise.all([project.seed({ north }), project.seed({ south })]);
    expect(runs.map(({ counts }) => counts.held).sort()).toEqual([0, 1]);
    await decide(
      runs.find(({ counts }) => counts.held),
      { action: 'same-person' },
    );
    expect((await project.seed({ north, south })).counts).toMatchObject({ held: 0, skipped: 2 });
    expect(await project.paths('subject')).toHaveLength(1);
  });

  it('holds by STOW-RS, by C-STORE and inside an uploaded zip, and forgets a purged subject', async () => {
    const project = await site.newProject(RESEARCH);
    await project.seed({ north });
    await dicomWebOf(project).store([south]);
    await (
      await newScanner(site, { routes: [{ called_ae: 'LARMOR', project_id: project.id }] })
    ).send([south]);
    await project.seed({ 'a.zip': await zipOf({ north, south }) }, { container_id: project.id });
    expect((await importsOf(project, 4)).slice(1).map(({ reasons }) => reasons)).toEqual(
      Array(3).fill([held(1)]),
    );

    const [subject] = await project.paths('subject');
    await site.client.purge({ body: { path: `${project.path}/${subject}` } });
    expect((await project.seed({ south })).counts.done).toBe(1);
  });

  it('warns when there is no profile', async () => {
    const project = await site.newProject();
    await project.seed({ north });
    const { counts, warnings } = await project.seed({ south });
    expect(counts.done).toBe(1);
    expect(warnings).toContainEqual({ message: expect.stringContaining('may be another person'), count: 1 });
  });
});

describe('on this computer', () => {
  function computer() {
    const env = { ...site.env, XDG_CONFIG_HOME: scratchFolder() };
    const larmor = async (...args) => {
      const { stdout, stderr } = await runInResident([...args, '--json'], { env });
      return { ...JSON.parse(stdout), stderr };
    };
    return { larmor, record: join(env.XDG_CONFIG_HOME, 'larmor', 'deid.people') };
  }

  it('holds in source order across threads and across runs, and keeps the decision', async () => {
    const { larmor } = computer();
    const run = async (files, ...flags) => {
      const output = scratchFolder();
      const { counts } = await larmor(
        'deid',
        'run',
        folderOf(files),
        output,
        '--profile',
        'research',
        ...flags,
      );
      return { ...counts, written: filesIn(output).length };
    };
    expect(await run({ a: north, ...scans(1, 110, SOUTH) })).toMatchObject({
      done: 1,
      held: 110,
      written: 1,
    });
    expect(await run({ south })).toMatchObject({ held: 1, written: 0 });
    expect(await run({ south }, '--another-person')).toMatchObject({ done: 1 });
    expect(await run({ north, south })).toMatchObject({ done: 2, written: 2 });
  });

  it('sends nothing of the newcomer until it is told, and records nothing in a dry run', async () => {
    const [{ larmor, record }, project] = [computer(), await site.newProject()];
    const args = project.importArgs({ north, south }, '--deid-profile', 'research');
    const unsent = { status: 'skipped', code: CODE, count: 1 };
    expect((await larmor(...args, '--dry-run')).reasons).toContainEqual(unsent);
    expect(existsSync(record)).toBe(false);
    const { reasons, stderr } = await larmor(...args);
    expect([reasons, stderr]).toEqual([
      expect.arrayContaining([unsent]),
      expect.stringContaining('--another-person'),
    ]);
    await larmor(...args, '--another-person');
    expect(await project.paths('subject')).toHaveLength(2);
  });
});
