import { text } from 'node:stream/consumers';
import { datasetFolder } from '../../../../../test/support/datasets';
import { filesIn, folderOf } from '../../../../../test/support/files';
import { filesOnDisk } from './dataset-folder';
import { mergeTables, checkMerge } from './merge';
import { datasetInfoOf, datasetTail, prefixInStorage, prefixWithin } from './placement';
import { deleteVersion, publishVersion, repair } from './publish';
import { DatasetLayout, openVersion, readSteadily } from './versions';

const SCHEMA = {
  schema: 'http://json-schema.org/draft-07/schema#',
  id: 't',
  description: '',
  properties: {},
  required: [],
  type: 'object',
};

/** Each table's one file holds the version's name. */
const filesOf = (version, tables, base = '') =>
  Object.fromEntries([
    [`${base}provenance/dataset_description.json`, JSON.stringify({ version, tables: {} })],
    ...tables.flatMap((name) => [
      [`${base}tables/${name}/part-0.parquet`, version],
      [`${base}schemas/${name}.schema.json`, JSON.stringify(SCHEMA)],
    ]),
  ]);

const publish = async (folder, version, tables) =>
  publishVersion(folder, await filesOnDisk(folderOf(filesOf(version, tables))), { version, tables: {} });

async function contentOf(version) {
  const parts = version.paths.filter((path) => path.startsWith('tables/'));
  return (
    await Promise.all(
      parts.map(async (path) => `${path.split('/')[1]}=${await text(await version.read(path))}`),
    )
  ).join();
}

/** As if its process were killed after so many changes. */
function dyingAfter(folder, changes) {
  const mortal = (name) =>
    folder[name] &&
    (async (...args) => (changes-- > 0 ? folder[name](...args) : Promise.reject(new Error('killed'))));
  return { ...folder, write: mortal('write'), delete: mortal('delete'), move: mortal('move') };
}

describe.each([
  ['a folder', (folder) => folder],
  ['a place that cannot rename', ({ move, ...folder }) => folder],
])('in %s', (_, asKind) => {
  it('has one whole version as its latest, wherever a writer is killed', async () => {
    const seen = new Set();
    for (let changes = 0, ended = false; !ended; changes++) {
      const folder = asKind(await datasetFolder(folderOf(filesOf('v1', ['a', 'b'], 'latest/'))));
      ended = await publish(dyingAfter(folder, changes), 'v2', ['a', 'c']).then(
        () => true,
        () => false,
      );
      const content = await contentOf(await openVersion(folder));
      seen.add(content);
      expect(await contentOf(await (await repair(folder)).at('latest/'))).toBe(content);
      expect(await contentOf(await openVersion(folder, 'v1'))).toBe('a=v1,b=v1');
    }
    expect([...seen]).toEqual(['a=v1,b=v1', 'a=v2,c=v2']);
  });

  it('keeps earlier versions, replaces one that is rendered again, and deletes them', async () => {
    const root = folderOf({});
    const folder = asKind(await datasetFolder(root));
    for (const [version, table] of [
      ['v1', 'a'],
      ['v2', 'a'],
      ['v2', 'b'],
    ])
      await publish(folder, version, [table]);
    expect(filesIn(root)).toEqual(
      Object.keys({
        ...filesOf('v2', ['b'], 'latest/'),
        ...filesOf('v1', ['a'], 'versions/v1/'),
        'versions/latest_version.json': '',
      }).sort(),
    );
    await deleteVersion(folder, 'v2');
    await expect(openVersion(folder)).rejects.toThrow('It has: v1');
    await deleteVersion(folder, 'v1');
    expect(filesIn(root)).toEqual([]);
  });
});

it('reads again when a render overtakes it', async () => {
  const folder = await datasetFolder(folderOf(filesOf('v1', ['a'], 'latest/')));
  let overtake = () => publish(folder, 'v2', ['a', 'b']);
  const read = async (version) => {
    await overtake();
    overtake = () => undefined;
    return contentOf(version);
  };
  expect(await readSteadily(() => openVersion(folder), read)).toBe('a=v2,b=v2');
});

it.each(['latest/latest/', 'versions/latest/'])(
  'reads a dataset whose newest version is in %s, and renders over it',
  async (base) => {
    const folder = await datasetFolder(folderOf(filesOf('v1', ['a'], base)));
    expect(await contentOf(await openVersion(folder))).toBe('a=v1');
    await publish(folder, 'v2', ['a']);
    expect((await (await DatasetLayout.scan(folder)).all()).map((version) => version.base)).toEqual([
      'latest/',
      'versions/v1/',
    ]);
  },
);

it('does not write a version again over tables that were merged into it', async () => {
  const folder = await datasetFolder(folderOf(filesOf('v1', ['a'], 'latest/')));
  const source = await openVersion(await datasetFolder(folderOf(filesOf('other', ['b']))));
  await mergeTables(folder, await openVersion(folder), source, ['b']);
  await expect(publish(folder, 'v1', ['a'])).rejects.toThrow(
    'would lose the tables that were merged into it: b',
  );
  await publish(folder, 'v2', ['a']);
  expect(await contentOf(await openVersion(folder, 'v1'))).toBe('a=v1,b=other');
});

describe('a merge', () => {
  const without = (files, start) =>
    Object.fromEntries(Object.entries(files).filter(([path]) => !path.startsWith(start)));
  const open = async (files) => openVersion(await datasetFolder(folderOf(files)));
  const [A, B] = [filesOf('s', ['a']), filesOf('d', ['b'])];

  it.each([
    ['The source has no tables/', without(A, 'tables/'), B],
    ['The source has no schemas/', without(A, 'schemas/'), B],
    ['The destination has no tables/', A, without(B, 'tables/')],
    ['The destination has no schemas/', A, without(B, 'schemas/')],
    ['In the source, schemas/x.schema.json is missing', { ...A, 'tables/x/0.parquet': '' }, B],
    [
      'In the destination, schemas/b.schema.json is not a JSON object',
      A,
      { ...B, 'schemas/b.schema.json': '{' },
    ],
    [
      'has no valid "properties"',
      { ...A, 'schemas/a.schema.json': JSON.stringify({ ...SCHEMA, properties: [] }) },
      B,
    ],
    ['The destination already has a.', A, filesOf('d', ['A'])],
    ['The destination already has a.', A, { ...B, 'schemas/a.schema.json': '{}' }],
    ['The source has no table "aa". Did you mean "a"?', A, B, ['aa']],
  ])('is refused: %s', async (...[cause, source, destination, named]) => {
    await expect(checkMerge(await open(source), await open(destination), named)).rejects.toThrow(cause);
  });

  it('leaves out the hidden table, and leaves nothing behind if it fails', async () => {
    const source = await open({ ...A, 'tables/custom_info/0.parquet': '' });
    const root = folderOf(B);
    const folder = await datasetFolder(root);
    const destination = await openVersion(folder);
    expect(await checkMerge(source, destination)).toEqual(['a']);
    const failing = { ...source, read: (path) => source.read(path.replace('schemas', 'absent')) };
    await expect(mergeTables(folder, destination, failing, ['a'])).rejects.toThrow('no such file');
    expect(filesIn(root)).toEqual(Object.keys(B).sort());
    await mergeTables(folder, destination, source, ['a']);
    expect(await contentOf(await openVersion(folder))).toBe('a=s,b=d');
  });
});

it.each([
  ['', 'datasets/site/_._/p'],
  ['team/dataset', 'team/dataset/site/_._/p'],
  ['datasets', 'datasets/site/_._/p'],
  ['datasets/team', 'datasets/team/datasets/site/_._/p'],
])('places a dataset in a storage whose prefix is "%s"', (prefix, expected) => {
  const root = { kind: 'gs', bucket: 'b', prefix };
  const below = prefixInStorage(root, datasetTail('site', '/..', 'p'));
  const info = datasetInfoOf(root, below, 'id');
  expect(info).toEqual({ storage_id: 'id', type: 'gcs', bucket: 'b', prefix: expected });
  expect(
    [info, { ...info, bucket: 'c' }, { ...info, type: 's3' }].map((each) => prefixWithin(root, each)),
  ).toEqual([below, undefined, undefined]);
});
