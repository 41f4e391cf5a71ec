import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { fileOf, folderOf } from '../../../../../test/support/files';
import { serviceAccountKey } from '../../../../../test/support/storage-servers';
import { folderUrl, inlineCredentials, openStorage, overlaps, parseStorageUrl, StorageUrlError } from '..';
import { readServiceAccount } from './credentials';
import { parseAddress } from './storage-url';

const SECRET = 'Zq7hunter2';
// Opening sends nothing, but if it ever did, this is where it would go.
const LOCAL = 'endpoint=http://127.0.0.1:9';

it.each([
  ['fs:///data//scans/', { kind: 'fs', location: 'fs:///data/scans', prefix: '/data/scans' }],
  ['fs:///50% #1/a%20b', { kind: 'fs', location: 'fs:///50%25 %231/a b', prefix: '/50% #1/a b' }],
  [
    ` S3://scans/a//b/?secret_access_key=${SECRET}&region=eu-west-1&access_key_id=K&endpoint=https://S3.test:443/\n`,
    {
      ...{ kind: 's3', host: 's3.test', bucket: 'scans', prefix: 'a/b' },
      location: 's3://scans/a/b?endpoint=https://s3.test&region=eu-west-1',
    },
  ],
  [
    'gs://my_scans?application_credentials=/key.json',
    { kind: 'gs', location: 'gs://my_scans', bucket: 'my_scans', prefix: '' },
  ],
  [
    `az://lab.blob.core.windows.net/scans/in?access_key=${SECRET}==`,
    { kind: 'az', location: 'az://lab/scans/in', bucket: 'scans', prefix: 'in' },
  ],
])('reads %j', (url, expected) => expect(parseStorageUrl(url)).toEqual(expected));

it.each([
  [`/data/${SECRET}`, 'starts with fs://'],
  ['gcs://scans', 'Did you mean "gs"?'],
  ['fs://data/scans', 'three slashes'],
  ['fs:///data?x=1', 'no parameters'],
  [`s3://key:${SECRET}/x@scans`, 'go in the parameters'],
  [`s3://scans/in&secret_access_key=${SECRET}`, 'start with ?'],
  [`s3://scans/in%3Fsecret_access_key%3D${SECRET}`, 'start with ?'],
  [`s3://scans/in&secret_acess_key=${SECRET}`, 'start with ?'],
  [`s3://scans?secret_acess_key=${SECRET}`, 'Did you mean "secret_access_key"?'],
  [`s3://scans?secret_access_key=a&${SECRET}`, 'Parameter 2 of the URL is unknown'],
  [`s3://scans?region=a&region=${SECRET}`, 'region twice'],
  ['s3://scans?secret_access_key=', 'no value for secret_access_key'],
  [`s3://scans?region=a?secret_access_key=${SECRET}`, 'region must be'],
  [`s3://scans?endpoint=https://me:${SECRET}@s3.test`, 'cannot hold'],
  ['s3://scans?endpoint=s3.test:9000', 'starts with https://'],
  ['s3://scans?endpoint=https://s3.test/scans', 'host and port only'],
  ['s3://scans?access_key_id=a&secret_access_key=b&endpoint=http://-', 'no valid host'],
  ['s3://', 'names no bucket'],
  ['s3://Scans', 'lower-case'],
  ['s3://scans/a/%2E%2E/b', '".."'],
  ['az://lab', 'names no container'],
  [`s3://scans?${LOCAL}`, 'needs access_key_id'],
  [`s3://scans?${LOCAL}&access_key_id=${SECRET}`, 'needs secret_access_key'],
  [`gs://scans?${LOCAL}`, 'needs application_credentials'],
  [`az://lab/scans?${LOCAL}`, 'needs access_key'],
  [`az://lab/scans?${LOCAL}&access_key=AccountName=lab;AccountKey=${SECRET}`, 'connection string'],
  [`gs://scans?${LOCAL}&application_credentials=/absent/${SECRET}`, 'no such file'],
  [`gs://scans?${LOCAL}&application_credentials=/`, 'not a small regular file'],
  [`gs://scans?${LOCAL}&application_credentials={"private_key":${SECRET}}`, 'not valid JSON'],
  [`gs://scans?${LOCAL}&application_credentials={"type":"external_account"}`, 'service account'],
  [
    `gs://scans?${LOCAL}&application_credentials={"type":"service_account","client_email":"a","private_key":"${SECRET}"}`,
    'damaged',
  ],
])('refuses %s', async (url, cause) => {
  const error = await openStorage(url).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(StorageUrlError);
  expect(error.message).toContain(cause);
  expect(error.message).not.toContain(SECRET);
});

it("takes Google's key from a file, or pasted as it is", () => {
  const key = { ...serviceAccountKey(), private_key_id: 'a&b%41"}' };
  const json = JSON.stringify(key, null, 2);
  const inlined = inlineCredentials(
    `gs://scans/in?application_credentials=${fileOf('key.json', `\ufeff${json}`)}&${LOCAL}`,
  );
  expect(inlined).not.toContain('key.json');
  for (const url of [inlined, `gs://scans/in?application_credentials=${json}&${LOCAL}`]) {
    expect(readServiceAccount(parseAddress(url))).toEqual(key);
    expect(parseStorageUrl(url).location).toBe(`gs://scans/in?${LOCAL}`);
  }
  expect(inlineCredentials('fs:///data')).toBe('fs:///data');
});

describe('overlaps', () => {
  it.each([
    ['s3://scans', '', 's3://scans/a?access_key_id=K&region=eu-west-1', true],
    ['s3://scans', 'a/b', 's3://scans/a?endpoint=https://s3.eu-west-1.amazonaws.com', true],
    ['s3://scans', 'a', 's3://scans/ab', false],
    ['s3://scans', '', `s3://scans?${LOCAL}`, false],
    ['s3://scans', '', 'gs://scans', false],
    ['az://lab/scans', '', 'az://other/scans', false],
    ['fs:///', '', 'fs:///absent/a', true],
    ['fs:///absent', 'a', 'fs:///absent/a-b', false],
  ])('%s under %j and %s: %s', (url, prefix, other, expected) => {
    expect(overlaps({ url, prefix }, { url: other })).toBe(expected);
    expect(overlaps({ url: other }, { url, prefix })).toBe(expected);
  });

  it('sees through a symbolic link', () => {
    const root = folderOf({ 'source/scan': '' });
    symlinkSync('source', join(root, 'alias'));
    expect(
      overlaps({ url: folderUrl(join(root, 'source')) }, { url: folderUrl(root), prefix: 'alias/new' }),
    ).toBe(true);
  });
});

describe('for any input', () => {
  const check = (property) => fc.assert(property, { seed: 20_240_305, numRuns: 2000 });
  const textOf = (...pieces) =>
    fc.string({ unit: fc.oneof(fc.constantFrom(...pieces), fc.string({ unit: 'grapheme', maxLength: 1 })) });
  const level = textOf(...'%?#&=+ \t\n\u00a0\\:@.', '%41', '%2F', 'access_key=').filter(
    (name) => !/^\.{0,2}$|[/\0]/.test(name),
  );
  const levels = fc.array(level, { maxLength: 4 });

  it('a folder comes back from its URL', () => {
    check(
      fc.property(levels, (names) => {
        const folder = resolve('/', ...names);
        expect(parseStorageUrl(folderUrl(folder)).prefix).toBe(folder);
      }),
    );
  });

  it('a secret and a prefix come back, and the location holds only the prefix', () => {
    const prefixes = levels.filter((names) => !/key=/.test(names.join('/')));
    check(
      fc.property(
        prefixes,
        fc.stringMatching(/^[A-Za-z0-9+/=#?]{0,40}$/),
        fc.boolean(),
        (names, tail, escaped) => {
          const secret = SECRET + tail;
          const query = `secret_access_key=${escaped ? encodeURIComponent(secret) : secret}&${LOCAL}`;
          const url = `s3://scans/${names.map(encodeURIComponent).join('/')}?${query}`;
          expect(parseAddress(url).parameters.secret_access_key).toBe(secret);
          const parsed = parseStorageUrl(url);
          expect(parsed.prefix).toBe(names.join('/'));
          expect(JSON.stringify(parsed)).not.toContain(SECRET);
          expect(parseStorageUrl(parsed.location)).toEqual(parsed);
        },
      ),
    );
  });

  it('a mangled URL is read or refused, and neither shows its secret', () => {
    const start = fc.constantFrom('s3://scans', 'az://lab/scans', 'gs://scans', 'fs:///', '');
    const noise = textOf(...'?&=/%{}"@:', 'endpoint=http://a', 'region=', '..');
    const name = fc.constantFrom('secret_access_key', 'access_key', 'application_credentials');
    check(
      fc.property(start, noise, name, noise, (place, before, parameter, after) => {
        let shown;
        try {
          shown = JSON.stringify(parseStorageUrl(`${place}${before}${parameter}=${SECRET}${after}`));
        } catch (error) {
          expect(error).toBeInstanceOf(StorageUrlError);
          shown = error.message;
        }
        expect(shown.toLowerCase()).not.toContain(SECRET.toLowerCase());
      }),
    );
  });
});
