import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tarOf, zipOf } from '../support/archives';
import { fileOf } from '../support/files';
import { instance, scans } from '../support/scans';
import { scratchFolder } from '../support/scratch';
import { HASHING_PROFILE, useSite } from '../support/site';
import { waitFor } from '../support/wait';

const site = useSite();
const newMarker = () =>
  `MARK${randomUUID()
    .replace(/[^a-f]/g, 'X')
    .slice(0, 16)
    .toUpperCase()}`;

describe("the project's profile", () => {
  it('de-identifies DICOM whatever its name or archive', async () => {
    const project = await site.newProject({ profile: HASHING_PROFILE });
    const PatientName = newMarker();
    const files = {
      's/image.txt': instance({ PatientName }),
      's/a.zip': await zipOf({ x: instance({ PatientName, number: 2 }) }),
      's/a.tgz': gzipSync(await tarOf({ x: instance({ PatientName }) })),
      's/n.txt': 'text',
    };
    const run = await project.importWith(files, '-m', 'path={sub}/*');
    expect(await project.itemsOf(run)).toMatchObject({
      's/image.txt': { destination: expect.stringMatching(/1\.MR\.dcm$/) },
      's/a.zip': { status: 'done' },
      's/a.tgz': { destination: expect.stringMatching(/a\.tgz\.zip$/) },
      's/n.txt': { status: 'done', warnings: [expect.stringContaining('not de-identified')] },
    });
    expect(await site.server.placesHolding(PatientName)).toEqual([]);
  });

  it.each([undefined, 'extends: basic', 'extends: research'])(
    'stores files with NUL in any text, extra bytes or gzip beside good ones, under %s',
    async (profile) => {
      const project = await site.newProject({ profile });
      const texts = [
        'SeriesDescription',
        'StudyDescription',
        'ProtocolName',
        'Modality',
        'PatientID',
        'PatientName',
        'PatientSex',
        'OperatorsName',
        'AccessionNumber',
        'ImageType',
        'SOPInstanceUID',
        'SeriesInstanceUID',
        '00090010',
      ];
      const withNul = Object.fromEntries(
        texts.map((keyword) => [keyword, keyword.endsWith('UID') ? '1.2\0.3' : 'T1\0junk']),
      );
      const run = await project.seed({
        good: instance({}),
        nul: instance({
          patient: 2,
          ...withNul,
          PatientID: 'P2\0X',
          PatientName: 'N\0Y',
          AccessionNumber: 'A\0Z',
          '00091001': { vr: 'LO', value: 'x' },
        }),
        'extra.dcm.gz': gzipSync(Buffer.concat([instance({ patient: 3 }), Buffer.from('\nTAILMARKER')])),
      });
      expect(run.counts).toMatchObject({ total: 4, done: 3, skipped: 1 });
      expect(run.warnings).toContainEqual({ count: 1, message: expect.stringMatching(/extra bytes/i) });
      const withTail = (await project.instances()).filter(([, bytes]) => bytes.includes('TAILMARKER'));
      expect(withTail).toHaveLength(profile ? 0 : 1);
    },
  );

  it('leaves out what a built-in profile does not cover, and never takes labels from folders', async () => {
    const [strict, lenient] = [
      await site.newProject({ profile: 'extends: basic' }),
      await site.newProject({ profile: HASHING_PROFILE }),
    ];
    const files = { 'DOE/notes.txt': 'text' };
    expect((await strict.itemsOf(await strict.importWith(files)))['DOE/notes.txt']).toMatchObject({
      status: 'skipped',
      reason: expect.stringContaining('uncovered: keep'),
    });
    expect((await lenient.importWith(files)).reasons).toEqual([
      { status: 'failed', code: 'no-label', count: 1 },
    ]);
  });

  it('holds a series whose label from the path gives the patient away', async () => {
    const project = await site.newProject({ profile: HASHING_PROFILE });
    const run = await project.import(
      {
        'scan_Phantomson/a': instance({ PatientName: 'PHANTOMSON^X' }),
        'sub-02/a': instance({ patient: 2 }),
      },
      '-m',
      'path={sub}/*',
    );
    expect(run.reasons).toEqual([{ status: 'held', code: 'identifying-label', count: 1 }]);
    expect(await project.paths('subject')).toEqual(['sub-02']);
  });

  it('keeps only the raw bytes of burned-in images, until an admin decides', async () => {
    const project = await site.newProject({ profile: 'extends: basic' });
    const member = await site.asNewUser(project.id, 'read-write');
    const [clean, released, rejected] = [newMarker(), newMarker(), newMarker()];
    const burned = (number, PatientName) =>
      instance({ patient: number, PatientName, BurnedInAnnotation: 'YES' });
    const run = await member.json(
      ...project.importArgs(
        { a: instance({ PatientName: clean }), b: burned(2, released), c: burned(3, rejected) },
        '--type',
        'dicom',
      ),
    );
    expect(run.counts).toMatchObject({ done: 1, held: 2 });
    expect(await site.server.placesHolding(clean)).toEqual([]);
    expect(await site.server.placesHolding(released)).toEqual([expect.stringContaining('incoming/')]);

    expect((await member.run('import', 'resolve', run.id, '--accept')).stderr).toContain('admin role');
    await site.json(
      'import',
      'resolve',
      run.id,
      '--accept',
      '--item',
      String((await project.itemsOf(run)).b.id),
    );
    expect(await site.server.placesHolding(released)).toEqual([]);
    await site.json('import', 'resolve', run.id, '--reject', '--code', 'burned-in');
    await waitFor(
      'the rejected bytes to go',
      async () => (await site.server.placesHolding(rejected)).length === 0,
    );
    expect(await project.instances()).toHaveLength(2);
  });

  it('holds a patient who is not in the lookup table, and takes them once they are', async () => {
    const project = await site.newProject();
    const unlisted = newMarker();
    const setTable = (rows) =>
      site.json(
        'deid',
        'set',
        project.path,
        'basic',
        '--lookup-table',
        fileOf('t.csv', `PatientID;Study code\r\n${rows}`),
      );
    await setTable('P1;sub-01');
    const run = await project.import({ a: instance(), b: instance({ patient: 2, PatientID: unlisted }) });
    expect(run.reasons).toEqual([{ status: 'held', code: 'unlisted-patient', count: 1 }]);

    await setTable(`P1;sub-01\r\n${unlisted};sub-02`);
    await site.json('import', 'resolve', run.id, '--accept');
    expect(await project.paths('subject')).toEqual(['sub-01', 'sub-02']);
    expect(await site.server.placesHolding(unlisted)).toEqual([]);
  });

  it('warns when data arrives under another key', async () => {
    const project = await site.newProject({ profile: HASHING_PROFILE });
    const keyWarnings = async (patient) =>
      (await project.import({ a: instance({ patient }) })).warnings.filter(({ message }) =>
        /another .* key/.test(message),
      );
    expect([await keyWarnings(1), await keyWarnings(2)]).toEqual([[], []]);
    await site.json(
      'deid',
      'set',
      project.path,
      fileOf('p.yaml', HASHING_PROFILE.replace('pepper', 'sugar')),
    );
    expect(await keyWarnings(3)).toHaveLength(1);
  });
});

describe('a profile on this computer', () => {
  it('keeps identifiers in headers, paths and archives from the site, yet reports by source path', async () => {
    const project = await site.newProject();
    const marker = newMarker();
    const identity = { PatientName: marker, PatientID: marker };
    const files = {
      [`${marker}/${marker}.dcm`]: instance(identity),
      [`${marker}/big`]: instance({ ...identity, number: 2, PixelData: Buffer.alloc(5 * 2 ** 20) }),
      [`${marker}/more.tgz`]: gzipSync(await tarOf({ [marker]: instance({ ...identity, number: 3 }) })),
      [`${marker}/other`]: instance({ ...identity, PatientID: 'other', series: 2 }),
      [`${marker}/cut`]: instance(identity).subarray(0, -4),
      [`${marker}.txt`]: marker,
    };
    const report = join(scratchFolder(), 'report.csv');
    const run = await project.import(
      files,
      '--deid-profile',
      'basic',
      '-i',
      'PatientID=~^MARK',
      '--report',
      report,
    );
    expect(run.counts).toMatchObject({ done: 3, failed: 1, skipped: 3 });
    expect(await project.instances()).toHaveLength(3);
    expect(await site.server.placesHolding(marker)).toEqual([]);
    expect(readFileSync(report, 'utf8')).toContain(`${marker}/more.tgz/${marker},`);
    expect((await site.json('import', 'rerun', run.id)).reasons).toContainEqual({
      status: 'skipped',
      code: 'duplicate',
      count: 3,
    });
    expect(await site.server.placesHolding(marker)).toEqual([]);
  });

  it('still groups series when it removes their UIDs', async () => {
    const project = await site.newProject();
    const profile = fileOf(
      'p.json',
      JSON.stringify({
        dicom: { fields: ['StudyInstanceUID', 'SeriesInstanceUID'].map((name) => ({ name, remove: true })) },
      }),
    );
    await project.import(scans(2, 2), '--deid-profile', profile);
    expect((await project.files()).map(({ zip_member_count }) => zip_member_count)).toEqual([2, 2]);
  });

  it("asks before an element is hashed twice, and the site's profile still applies", async () => {
    const project = await site.newProject({ profile: HASHING_PROFILE.replace('REDACTED', 'BY-SITE') });
    const args = [
      'upload',
      fileOf('a.dcm', instance()),
      project.path,
      '--deid-profile',
      fileOf('p.yaml', HASHING_PROFILE),
    ];
    expect(await site.run(...args)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/both shift or hash PatientID.*--yes/),
    });
    const { stored } = await site.json(...args, '--yes');
    expect(await site.json('get', stored[0], 'info.header.dicom.PatientName')).toBe('BY-SITE');
  });

  it("takes Flywheel's ingest file, with its template and its profile", async () => {
    const project = await site.newProject();
    const config = `template:
  - pattern: "{subject}"
  - pattern: "{session}"
  - pattern: "{acquisition}"
    scan: dicom
name: site-default
dicom:
  date-increment: -28
  fields:
    - name: StudyDate
      increment-date: true
`;
    const run = await project.importWith(
      {
        's/v/t1/deep/a': instance(),
        's/v/t1/b': instance({ number: 2 }),
        's/notes.txt': 'x',
        'stray.txt': 'x',
      },
      '--config',
      fileOf('config.yaml', config),
    );
    expect(run).toMatchObject({
      counts: { done: 3, skipped: 1 },
      options: { local_deid: { name: 'site-default' } },
    });
    expect(await project.paths()).toEqual(['s/v/t1/t1.dicom.zip', 's/notes.txt']);
    expect((await project.get('s/v/t1/t1.dicom.zip')).info.header.dicom.StudyDate).toBe('20240202');
  });
});
