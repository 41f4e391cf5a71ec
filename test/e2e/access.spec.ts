// Tries every operation in the OpenAPI document as every kind of caller, against the permission in its row.
import { isSitePermission, LEAST_ROLE, parseGearKey, ROUTES } from '@larmor/contracts';
import { createClient } from '@larmor/sdk';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { version } from '../../package.json';
import { addGear, jobThatLogs, startBatch } from '../support/gears';
import { scans } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { useSite } from '../support/site';
import { datasetFixtures } from './access/dataset-routes';
import { gearFixtures } from './access/gear-routes';
import { pacsFixtures } from './access/pacs-routes';
import { coreFixtures, LEAST_FOR_OWNER, PEOPLE_ONLY, RENEWALS, STRICTER, TABLE } from './access/routes';

const site = useSite();

const RANKS = ['anyone', 'outsider', 'read-only', 'read-write', 'admin', 'site admin'];

let document, operations, all, callers, keyHolder;
beforeAll(async () => {
  document = await (await fetch(`${site.server.url}/api/v1/openapi.json`)).json();
  operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method })),
  );
  all = await coreFixtures(site);
  for (const more of [gearFixtures, datasetFixtures, pacsFixtures]) Object.assign(all, await more(site, all));

  const folder = scratchFolder();
  const gear = await addGear(site, `cp config.json ${folder}; echo ready; sleep 900`, {
    inputs: { key: { base: 'api-key' } },
  });
  keyHolder = await jobThatLogs(site, await startBatch(site, gear, [all.project]), /ready/);
  const jobKey = parseGearKey(JSON.parse(readFileSync(join(folder, 'config.json'))).inputs.key.key).apiKey;
  const keyOf = async (...role) => (await site.asNewUser(...role)).ownKey;
  // Both limited keys are the site admin's, which is the most that they could leak.
  callers = [
    { name: 'nobody', rank: 'anyone' },
    { name: 'a wrong key', rank: 'anyone', key: 'larmor_wrong' },
    { name: 'an outsider', rank: 'outsider', key: await keyOf((await site.newProject()).id, 'admin') },
    {
      name: 'a read-only key',
      rank: 'read-only',
      limited: true,
      key: (await site.client.createKey({ body: { read_only: true } })).key,
    },
    { name: 'read-only', rank: 'read-only', key: await keyOf(all.project.id, 'read-only') },
    { name: "a job's key", rank: 'read-write', limited: true, key: jobKey },
    { name: 'read-write', rank: 'read-write', key: await keyOf(all.project.id, 'read-write') },
    { name: 'admin', rank: 'admin', key: await keyOf(all.project.id, 'admin') },
    { name: 'a site admin', rank: 'site admin', key: site.server.key },
  ];
});

function rankInRow(name) {
  const { permission } = ROUTES[name];
  if (isSitePermission(permission)) return 'site admin';
  return { anyone: 'anyone', 'any caller': 'outsider', ...LEAST_ROLE }[permission];
}

function isAllowed(name, least, { rank, limited }) {
  if (limited && PEOPLE_ONLY.includes(name)) return false;
  const needed = (limited && LEAST_FOR_OWNER[name]) || (least === 'owner' ? 'site admin' : least);
  return RANKS.indexOf(rank) >= RANKS.indexOf(needed);
}

/** To an outsider, a project's things do not exist. Nor does another user's key, to anyone. */
function refusalFor(name, least, { rank, limited }) {
  if (rank === 'anyone') return 401;
  return (rank === 'outsider' && least !== 'site admin') || (name === 'revokeKey' && !limited) ? 404 : 403;
}

async function statusOf(key, name, input) {
  let status;
  const fetchOnce = async (url, request) => {
    const response = await fetch(url, { ...request, redirect: 'manual' });
    status = response.status;
    return response;
  };
  const client = createClient({ url: site.server.url, apiKey: key, fetch: fetchOnce });
  const answer = await client[name](input).catch((error) => status ?? Promise.reject(error));
  await answer?.body?.cancel();
  return status < 300 ? 200 : status;
}

it('has a row for every operation, and only sign-in is open', () => {
  expect(Object.keys(TABLE).sort()).toEqual(operations.map(({ operationId }) => operationId).sort());
  const open = operations.filter(({ security }) => security?.length === 0);
  expect(open.map(({ operationId }) => operationId).sort()).toEqual(
    Object.keys(ROUTES)
      .filter((name) => rankInRow(name) === 'anyone')
      .sort(),
  );
  expect(open.filter(({ path }) => !path.startsWith('/api/v1/auth/'))).toEqual([]);
  expect(document.info.version).toBe(version);
});

it('lets no exception ask for less than its row does', () => {
  const exceptions = Object.entries(STRICTER).filter(([, least]) => least !== 'owner');
  expect(
    exceptions.filter(([name, least]) => RANKS.indexOf(least) <= RANKS.indexOf(rankInRow(name))),
  ).toEqual([]);
});

it('refuses as problem details, and needs no key for health and its own description', async () => {
  for (const path of [
    '/api/v1/status',
    '/api/auth/status',
    `/api/sessions/${randomUUID()}`,
    `/api/files/${randomUUID()}`,
  ]) {
    const response = await fetch(site.server.url + path);
    expect([response.headers.get('content-type'), await response.json()]).toEqual([
      expect.stringContaining('application/problem+json'),
      expect.objectContaining({ status: 401, title: 'Unauthorized' }),
    ]);
  }
  for (const path of ['/healthz', '/readyz', '/api/v1/docs'])
    expect((await fetch(site.server.url + path)).status).toBe(200);
});

it('shows an outsider nothing of the project in any list', async () => {
  const { id, group, groupId } = all.project;
  const ids = Object.values(all).flatMap((fixture) =>
    fixture !== all.gear && fixture?.id?.length === 36 ? fixture.id : [],
  );
  const lists = operations.filter(
    ({ method, parameters, responses }) =>
      method === 'get' &&
      !parameters.some(({ required }) => required) &&
      responses[200]?.content?.['application/json'],
  );
  const paths = [...lists.map(({ path }) => path), `/api/containers/${id}`, `/api/files/${all.file.id}`];
  const listsTelling = async (key) => {
    const texts = await Promise.all(
      paths.map((path) =>
        fetch(site.server.url + path, { headers: { authorization: `Bearer ${key}` } }).then((response) =>
          response.ok ? response.text() : '',
        ),
      ),
    );
    return paths.filter((_, index) =>
      [group, groupId, ...ids].some((secret) => texts[index].includes(secret)),
    );
  };
  const keyOf = (name) => callers.find((caller) => caller.name === name).key;
  expect(await listsTelling(keyOf('an outsider'))).toEqual([]);
  expect((await listsTelling(keyOf('admin'))).length).toBeGreaterThan(12);
});

it('answers each operation, for each caller, as its row says', async () => {
  const surprises = [];
  for (const [name, [input, success = 200]] of Object.entries(TABLE)) {
    const least = STRICTER[name] ?? rankInRow(name);
    const allowed = callers.filter((caller) => isAllowed(name, least, caller));
    for (const caller of [...callers.filter((each) => !allowed.includes(each)), ...allowed]) {
      if (allowed.indexOf(caller) > 0) Object.assign(all, await RENEWALS[name]?.(site, all));
      const expected = allowed.includes(caller) ? success : refusalFor(name, least, caller);
      const status = await statusOf(caller.key, name, input(all));
      if (status !== expected) surprises.push(`${name} as ${caller.name}: ${status}, not ${expected}`);
    }
  }
  await site.client.cancelJob({ params: { id: keyHolder.id } });
  expect(surprises).toEqual([]);
});

it("shows a project's member nothing of the other projects in its group", async () => {
  const project = await site.newProject();
  const secret = await site.json('project', 'create', `fw://${project.group}/secret`);
  await site.json(
    'import',
    'run',
    ...project.importArgs(scans(1, 1), '--type', 'dicom').slice(4),
    '--project',
    secret.path,
  );
  await site.json('snapshot', 'create', secret.path);
  const member = await site.asNewUser(project.id, 'admin');

  expect((await member.json('ls', '-r')).map(({ label }) => label)).toEqual([project.group, 'study']);
  expect([await member.json('import', 'list'), await member.json('snapshot', 'list')]).toEqual([[], []]);
  expect((await member.run('ls', `fw://${project.group}/secrets`)).stderr).not.toContain('Did you mean');
  expect(await member.json('status')).toMatchObject({ projects: 1, parked_events: null });
});

it("gives a group's roles in all its projects, until they or the key are revoked", async () => {
  const project = await site.newProject();
  const member = await site.asNewUser();
  await site.json('user', 'grant', member.user, `fw://${project.group}`, 'admin');
  await member.json('project', 'create', `fw://${project.group}/second`);
  expect(await member.json('ls', `fw://${project.group}`)).toHaveLength(2);

  await site.json('user', 'revoke', member.user, `fw://${project.group}`);
  expect(await member.json('ls')).toEqual([]);
  await member.json('key', 'revoke', (await member.json('key', 'list'))[0].id);
  expect((await member.run('ls')).stderr).toContain('revoked');
});

it.each([
  ['NUL', JSON.stringify({ label: 'a\0' })],
  ['surrogate', '{"info":{"\\ud800":1}}'],
  ['nested', `{"info":${'{"a":'.repeat(70)}1${'}'.repeat(70)}}`],
  ['JSON', '{"label":'],
])('answers a body with a fault (%s) with 400', async (word, body) => {
  const { id } = await site.newProject();
  const headers = { authorization: `Bearer ${site.server.key}`, 'content-type': 'application/json' };
  const response = await fetch(`${site.server.url}/api/v1/containers/${id}`, {
    method: 'PATCH',
    headers,
    body,
  });
  expect(await response.json()).toMatchObject({ status: 400, detail: expect.stringContaining(word) });
});
