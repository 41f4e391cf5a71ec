import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LARMOR } from '../support/cli';
import { addGear, endedJobs, jobsOf, projectWith, runGear, TEXT_INPUT, untilExists } from '../support/gears';
import { scratchFolder } from '../support/scratch';
import { HASHING_PROFILE, useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();

const addRule = (project, gear, more, as = site) =>
  as.client.createGearRule({ body: { project_id: project.id, gear: gear.id, ...more } });
const taking = (type) => ({ inputs: { in: { base: 'file', type: { enum: [type] } } } });
const update = (project, files) => project.importWith(files, '--conflict-strategy', 'update');

/** Rules are applied in order, so once a later file has had its job, the earlier ones have had all of theirs. */
async function settle(project) {
  const rule = await addRule(project, await addGear(site, 'true', taking('pdf')));
  await project.importWith({ 's/v/last/x.pdf': 'x' });
  await endedJobs(site, { rule: rule.id });
  return (await endedJobs(site, { container: project.id })).filter(({ rule_id }) => rule_id !== rule.id);
}

it('runs once for each new version that matches, while it is on', async () => {
  const project = await projectWith(site, { 's/v/a/before.txt': 'x' });
  const gear = await addGear(site, 'true');
  const rule = await site.json(
    'gear',
    'rule',
    'add',
    project.path,
    gear.name,
    '--include',
    'subject.label=s',
    '--exclude',
    'file.name=~skip',
  );
  await update(project, {
    's/v/a/one.txt': '1',
    's/v/a/skip.txt': 'x',
    's/v/a/table.csv': 'x',
    'other/v/a/x.txt': 'x',
  });
  await endedJobs(site, { rule: rule.id });
  await update(project, { 's/v/a/one.txt': '2' });
  await endedJobs(site, { rule: rule.id }, 2);
  await site.json('gear', 'rule', 'disable', rule.id);
  await update(project, { 's/v/a/one.txt': '3' });
  expect(
    (await settle(project)).map(({ inputs: [{ name, version }], state }) => [name, version, state]),
  ).toEqual([
    ['one.txt', 1, 'complete'],
    ['one.txt', 2, 'complete'],
  ]);
});

it('cancels its unfinished job when a newer version comes', async () => {
  const project = await site.newProject();
  const go = join(scratchFolder(), 'go');
  const rule = await addRule(
    project,
    await addGear(site, `${untilExists(go)}; cp input/text/* output/copy.log`),
  );
  await update(project, { 's/v/a/one.txt': 'old' });
  await waitFor('the job', async () => (await jobsOf(site, { rule: rule.id, state: 'running' })).length);
  await update(project, { 's/v/a/one.txt': 'new' });
  await waitFor('the next', async () => (await jobsOf(site, { rule: rule.id })).length === 2);
  writeFileSync(go, '');
  expect(await endedJobs(site, { rule: rule.id }, 2)).toMatchObject([
    { state: 'cancelled', reason: 'A newer version of its file arrived.' },
    { state: 'complete' },
  ]);
  const copy = await project.get('s/v/a/copy.log');
  expect([copy.version, String(await project.content(copy))]).toEqual([1, 'new']);
});

it('chains, but never back to a rule that led there', async () => {
  const project = await site.newProject();
  const [toLog, toText] = await Promise.all([
    addGear(site, 'date +%N > output/x.log', taking('text')),
    addGear(site, 'date +%N > output/y.txt', taking('log')),
  ]);
  await addRule(project, toLog);
  await addRule(project, toText);
  await update(project, { 's/v/a/start.txt': 'x' });
  await endedJobs(site, { container: project.id }, 2);
  expect((await settle(project)).map(({ gear }) => gear.id)).toEqual([toLog.id, toText.id]);
  const { stdout } = await site.run('job', 'provenance', `${project.path}/s/v/a/y.txt`);
  expect(stdout).toMatch(
    new RegExp(
      `y.txt, version 1\n  made by ${toText.name}.*\n  in: .*x.log, version 1\n    made by ${toLog.name}.*\n    in: .*start.txt.*\n      from import .* under no profile\n$`,
    ),
  );
});

it('chains on from the outputs of an analysis', async () => {
  const project = await site.newProject();
  const [analysing, plotting, summing] = await Promise.all([
    addGear(site, 'echo 1 > output/x.log', { category: 'analysis' }),
    addGear(site, 'echo 2 > output/x.png', taking('log')),
    addGear(site, `echo '{"analysis": {"tags": ["sum"]}}' > output/.metadata.json`, {
      ...taking('image'),
      category: 'analysis',
    }),
  ]);
  for (const gear of [analysing, plotting, summing]) await addRule(project, gear);
  await update(project, { 's/v/a/start.txt': 'x' });
  const [first, , last] = await endedJobs(site, { container: project.id }, 3);
  const { items } = await site.client.listFiles({ query: { parent: first.analysis_id } });
  expect(items.map(({ name }) => name)).toEqual(['x.log', 'x.png']);
  expect(await site.client.getContainer({ params: { id: last.analysis_id } })).toMatchObject({
    parent_id: (await project.get('s/v')).id,
    tags: ['sum'],
  });
  expect((await site.run('job', 'provenance', `${project.path}/s/v/a`)).stdout).toMatch(
    new RegExp(
      `^${analysing.name}:1.0 for admin.*\n  on .*\n  text: start.txt, version 1\n  made x.log, version 1\n$`,
    ),
  );
});

it('does not loop through what its job uploads with its key either', async () => {
  const project = await site.newProject();
  const key = 'LARMOR_API_KEY=$(grep -o "larmorjob_[^\\"]*" config.json)';
  const command = `date +%N > $$.txt; LARMOR_URL=${site.server.url} ${key} node ${LARMOR} upload $$.txt ${project.path}/s/v/a`;
  const rule = await addRule(
    project,
    await addGear(site, command, { inputs: { ...TEXT_INPUT, key: { base: 'api-key' } } }),
  );
  await update(project, { 's/v/a/start.txt': 'x' });
  const [job] = await endedJobs(site, { rule: rule.id });
  expect(await settle(project)).toMatchObject([{ state: 'complete' }]);
  const [uploaded] = await project.files();
  expect((await site.client.getProvenance({ params: { id: uploaded.id } })).jobs).toEqual([job]);
});

it("gives a batch the warnings of its jobs' uploads", async () => {
  const project = await projectWith(site);
  await site.client.setDeidProfile({ params: { scope: project.id }, body: { text: HASHING_PROFILE } });
  const key = 'LARMOR_API_KEY=$(grep -o "larmorjob_[^\\"]*" config.json)';
  const command = `echo a > a.txt; LARMOR_URL=${site.server.url} ${key} node ${LARMOR} upload a.txt ${project.path}`;
  const job = await runGear(
    site,
    await addGear(site, command, { inputs: { ...TEXT_INPUT, key: { base: 'api-key' } } }),
    project,
  );
  expect((await site.client.getBatch({ params: { id: job.batch_id } })).warnings).toEqual([
    { message: expect.stringContaining('not de-identified'), count: 1 },
  ]);
});

it("fills its other inputs from the file's neighbours, and records a job that it cannot start", async () => {
  const project = await projectWith(site, { 's/v/whole/t.csv': 'x' });
  const inputs = { table: { base: 'file', type: { enum: ['tabular data'] } }, ...TEXT_INPUT };
  const rule = await addRule(project, await addGear(site, 'true', { inputs }), { trigger_input: 'text' });
  await update(project, { 's/v/whole/a.txt': 'x', 's/v/half/a.txt': 'x' });
  const jobs = await endedJobs(site, { rule: rule.id }, 2);
  expect(jobs.map(({ state, reason, inputs: { length } }) => [state, reason, length]).sort()).toEqual([
    ['complete', null, 2],
    ['failed', 'No file fits the input "table" (type tabular data).', 1],
  ]);
});

it('stops working for someone who has lost the project', async () => {
  const project = await site.newProject();
  const user = await site.asNewUser(project.id, 'admin');
  const rule = await addRule(project, await addGear(site, 'true'), {}, user);
  await site.client.revokeRole({ params: { id: project.id, user: user.user } });
  await update(project, { 's/v/a/x.txt': 'x' });
  expect(await endedJobs(site, { rule: rule.id })).toMatchObject([
    { state: 'failed', reason: expect.stringContaining('can no longer change this project') },
  ]);
});
