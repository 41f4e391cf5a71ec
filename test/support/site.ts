import { writeTar } from '@larmor/archive';
import { createClient, hasEnded, pollUntil } from '@larmor/sdk';
import { createHash, randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { runInResident, runLarmor, startLarmor } from './cli';
import { EmbeddedServer, EmbeddedView } from './embedded-server';
import { fileOf, folderOf, unzip } from './files';

/** A user's view of a running site. `server` has url, key, query, placesHolding and blobKeys. */
export class TestSite {
  constructor(server, key) {
    this.server = server;
    this.ownKey = key;
  }

  get env() {
    return { LARMOR_URL: this.server.url, LARMOR_API_KEY: this.ownKey ?? this.server.key };
  }

  get client() {
    return createClient({ url: this.env.LARMOR_URL, apiKey: this.env.LARMOR_API_KEY });
  }

  start(...args) {
    return startLarmor(args, { env: this.env });
  }

  run(...args) {
    return runLarmor(args, { env: this.env });
  }

  /** What a command prints under --json. Exit 1 is an outcome to assert on; bad usage is a fault of the test. */
  async json(...args) {
    const { code, stdout, stderr } = await runInResident([...args, '--json'], { env: this.env });
    const result = JSON.parse(stdout);
    if (code === 2 || (code !== 0 && !result.id)) throw new Error(`larmor ${args.join(' ')}: ${stderr}`);
    return result;
  }

  /** In a group of its own, so that tests can share a site. */
  async newProject({ label = 'study', profile } = {}) {
    const group = `g${randomUUID().slice(0, 8)}`;
    const { id, parent_id } = await this.client.createProject({ body: { group, label } });
    if (profile) await this.client.setDeidProfile({ params: { scope: id }, body: { text: profile } });
    return new TestProject(this, { id, groupId: parent_id, group, path: `fw://${group}/${label}` });
  }

  /** The same site as a new user, with a role on a group or project if one is given. */
  async asNewUser(containerId, role) {
    const { name: user } = await this.client.createUser({ body: { name: `u${randomUUID()}` } });
    if (role) await this.client.grantRole({ params: { id: containerId, user }, body: { role } });
    const { key } = await this.client.createKey({ body: { user } });
    return Object.assign(new TestSite(this.server, key), { user });
  }
}

class TestProject {
  constructor(site, names) {
    Object.assign(this, { site }, names);
  }

  /** `source` is a folder, or files for `folderOf`. */
  importArgs(source, ...flags) {
    const folder = typeof source === 'string' ? source : folderOf(source);
    return ['import', 'run', '--project', this.path, '--storage', folder, ...flags];
  }

  /** With only the flags given. */
  importWith(source, ...flags) {
    return this.site.json(...this.importArgs(source, ...flags));
  }

  import(source, ...flags) {
    return this.importWith(source, '--type', 'dicom', ...flags);
  }

  /** Imports files, by path, through the SDK alone. With no rules, DICOM is sorted and the rest goes by its folders. */
  async seed(files, body = {}) {
    const { client } = this.site;
    const rules = [{ type: 'dicom' }, {}];
    const { id } = await client.createImport({ body: { project_id: this.id, rules, ...body } });
    const entries = Object.entries(files).map(([path, content]) => {
      const bytes = Buffer.from(content);
      return { path, size: bytes.length, modified: new Date(), content: [bytes] };
    });
    await client.uploadToImport({
      params: { id, upload_id: randomUUID() },
      content: () => writeTar(entries),
    });
    await client.sealImport({ params: { id } });
    return pollUntil(() => client.getImport({ params: { id } }), hasEnded);
  }

  exportArgs(storage, ...flags) {
    return ['export', 'run', '--project', this.path, '--storage', storage, ...flags];
  }

  export(storage, ...flags) {
    return this.site.json(...this.exportArgs(storage, ...flags));
  }

  upload(name, content, below = '') {
    return this.site.json('upload', fileOf(name, content), `${this.path}/${below}`);
  }

  /** Registers a storage that this project may read and write. */
  addStorage(url) {
    return this.site.client.addStorage({ body: { label: randomUUID(), url, write: [this.id] } });
  }

  /** The import's report, by source path. */
  async itemsOf({ id }) {
    const { items } = await this.site.client.listImportItems({ params: { id }, query: { limit: 1000 } });
    return Object.fromEntries(items.map((item) => [item.path, item]));
  }

  /** Paths below the project, of one type of thing. */
  async paths(type = 'file') {
    const entries = await this.site.json('ls', '-r', this.path);
    return entries.filter((entry) => entry.type === type).map(({ path }) => path.slice(this.path.length + 1));
  }

  async get(below) {
    const { containers, file } = await this.site.client.resolvePath({
      query: { path: `${this.path}/${below}` },
    });
    return file ?? containers.at(-1);
  }

  async content({ id }, version) {
    const response = await this.site.client.downloadFile({ params: { id }, query: { version } });
    return Buffer.from(await response.arrayBuffer());
  }

  async files() {
    return (await this.site.client.listFiles({ query: { under: this.id, limit: 1000 } })).items;
  }

  /** Every stored instance, as [name, bytes]. */
  async instances() {
    const zips = (await this.files()).filter(({ zip_member_count }) => zip_member_count);
    return (await Promise.all(zips.map(async (file) => unzip(await this.content(file))))).flat();
  }

  /** Each series once and each instance once, byte for byte. `expected` is files by path, as from `scans`. */
  async expectInstances(expected) {
    const digests = (files) => files.map((bytes) => createHash('sha256').update(bytes).digest('hex')).sort();
    const stored = await this.instances();
    expect(digests(stored.map(([, bytes]) => bytes))).toEqual(digests(Object.values(expected)));
    expect(new Set(stored.map(([name]) => name)).size).toBe(stored.length);
    const series = new Set(Object.keys(expected).map(dirname));
    expect((await this.files()).map(({ version }) => version)).toEqual(Array(series.size).fill(1));
  }
}

/** All of test/e2e shares one site, which is embedded or a cluster. A file anywhere else gets its own. */
export function useSite() {
  if (globalThis.sharedClusterView) return new TestSite(globalThis.sharedClusterView);
  if (globalThis.sharesEmbeddedSite)
    return new TestSite(new EmbeddedView(JSON.parse(process.env.LARMOR_TEST_SITE)));
  const site = new TestSite(new EmbeddedServer());
  beforeAll(() => site.server.start());
  afterAll(() => site.server.stop());
  return site;
}

export const HASHING_PROFILE = `
name: hashing
dicom:
  salt: pepper-and-salt
  fields:
    - { name: PatientName, replace-with: REDACTED }
    - { name: PatientID, hash: true }
`;

/** What HASHING_PROFILE leaves of the identity of a project's one patient, as elements for `scans`. */
export async function hashedIdentityIn(project) {
  const [PatientID] = await project.paths('subject');
  return { PatientName: 'REDACTED', PatientID };
}

export function sorted(buffers) {
  return buffers.toSorted(Buffer.compare);
}
