import { buildDicom, bufferSource, readDicom } from '@larmor/dicom';
import { PatternError } from '@larmor/patterns';
import fc from 'fast-check';
import {
  CompiledRule,
  embeddedLocalizers,
  ImportRules,
  place,
  readFolderTemplate,
  readImportRuleFile,
} from '.';

const modified = new Date('2024-03-01T09:30:00Z');
const sourceAt = (path) => ({ path, size: 2048, modified });

let header;
beforeAll(async () => {
  const elements = {
    PatientID: 'P1',
    StudyDate: '20240102',
    StudyDescription: 'Brain',
    Modality: 'MR',
    SeriesNumber: 4,
    SeriesDescription: 'T2*/x',
    ProtocolName: 'proto',
  };
  header = (
    await readDicom(bufferSource(buildDicom({ SOPClassUID: '1.2', SOPInstanceUID: '1.2.3', ...elements })))
  ).dataSet;
});

function placed(rule, path, file = {}) {
  const compiled = rule instanceof CompiledRule ? rule : new CompiledRule(rule);
  return place(compiled, {
    source: sourceAt(path),
    name: path.split('/').at(-1),
    isDeidentified: false,
    ...file,
  });
}

function destination(...args) {
  const { placement, reason } = placed(...args);
  return (
    reason ??
    [placement.subject, placement.session, placement.acquisition]
      .flatMap((each) => each?.label ?? [])
      .concat(placement.file.name)
      .join(' | ')
  );
}

describe('mappings', () => {
  it.each([
    ['path={sub}/{ses}/{acq}/*', 's/v/a/f.nii', 's | v | a | f.nii'],
    ['{sub}/{ses}/{acq}/*=path', 's/v/a/f.nii', 's | v | a | f.nii'],
    ['path=data/{sub}/*/{ses}/{acq}/*', 'data/s/x/v/a/f', 's | v | a | f'],
    ['name={sub}_{ses}_{acq}_*', 'raw/s_v_a_b_c.nii', 's | v | a | s_v_a_b_c.nii'],
    [
      'path=study/{sub}/visit_{ses}/scan_{acq}/series_*/file_*',
      'study/s/visit_1/scan_t1/series_2/file_3',
      's | 1 | t1 | file_3',
    ],
    ['path={sub}/{ses}/*', 's/v/f', 's | v | f'],
    ['path=**/sub-{sub}/**/{acq}/{ses}.nii', 'x/y/sub-1/a/v.nii', '1 | v | a | v.nii'],
    ['path=DATA/{sub}/*!i', 'data/s/f', 's | f'],
    ['path=site=1/{sub:\\d{2}}{ses}/{file}', 'site=1/07b/f', '07 | b | f'],
    ['path=(?P<subject>\\w{2})\\w*/{ses}/.*!r', 'abc/v/f', 'ab | v | f'],
    ['{path}={project}/{sub}/*', 'p/s/f', 's | f'],
    ['session.label={mtime}', 's/v/a/f', 's | 2024-03-01T09-30-00 | a | f'],
    ['file.name={ext}_{file.name}', 'f.nii.gz', 'gz_f.nii.gz'],
  ])('%s places %s', (mapping, path, expected) =>
    expect(destination({ mappings: [mapping] }, path)).toBe(expected),
  );

  it.each([
    ['subject.label={PatientID}', 'P1 | Brain | 4 - T2*/x | f'],
    ['PatientID=subject.label', 'P1 | Brain | 4 - T2*/x | f'],
    ['{SeriesNumber:03}=sub', '004 | Brain | 4 - T2*/x | f'],
    ['session.label={StudyDescription}_{StudyDate}', 'P1 | Brain_20240102 | 4 - T2*/x | f'],
    ['session.label={StudyDate}_{StudyDescription}', 'P1 | 20240102_Brain | 4 - T2*/x | f'],
    ['acquisition.label={Modality}_{SeriesNumber}_{SeriesDescription}', 'P1 | Brain | MR_4_T2star_x | f'],
    ['file.name={PatientID}_{SeriesNumber}_{file.name}', 'P1 | Brain | 4 - T2*/x | P1_4_f'],
    ['StudyDate={sub:\\d{4}}{ses}', '2024 | 0102 | 4 - T2*/x | f'],
    ['subject.label={AccessionNumber}_{StudyID}', 'P1 | Brain | 4 - T2*/x | f'],
  ])('%s places an instance', (mapping, expected) =>
    expect(destination({ mappings: [mapping] }, 'x/y/z/f', { header })).toBe(expected),
  );

  it.each([
    ['subject.lable={PatientID}', 'Did you mean "subject.label"'],
    ['subject.label={PatientId2}', 'Did you mean "PatientID"'],
    ['pth={sub}/*', 'Did you mean "path"'],
    ['path={subjet}/*', 'no field "subjet"'],
    ['{sub}/{ses}', 'Write it as'],
  ])('refuses %s', (mapping, message) =>
    expect(() => new CompiledRule({ mappings: [mapping] })).toThrow(message),
  );

  it('counts a mapping that did not match, and a final * that spanned folders', () => {
    const rule = { mappings: ['path=raw/{sub}/*'] };
    expect(placed(rule, 'other/f').warnings).toEqual([expect.stringContaining('did not match')]);
    expect(placed(rule, 'raw/s/v/f').warnings).toEqual([expect.stringContaining('a level short')]);
  });

  it('sets any field, in its own type', () => {
    const mappings = [
      'path={sub}/{session.timestamp}/{session.info.site.code}_{session.weight}_{session.age}/{file.tags}',
    ];
    const overrides = [
      'session.label=v',
      'file.info.run=2',
      'file.info.id=007',
      'file.classification.Intent=A,B',
      'project.info.n=1',
    ];
    const { placement, warnings } = placed({ mappings, overrides }, 's/20240301/007_61.5_old/qc');
    expect(placement).toMatchObject({
      project: { info: { n: 1 } },
      session: {
        fields: { timestamp: '2024-03-01T00:00:00.000Z', weight: 61.5 },
        info: { site: { code: '007' } },
      },
      file: { tags: ['qc'], info: { run: 2, id: '007' }, classification: { Intent: ['A', 'B'] } },
    });
    expect(warnings).toEqual([expect.stringContaining('session.age was left out')]);
  });

  it('gives a placement or a clear error for any mapping', () => {
    const side = fc.string({
      unit: fc.constantFrom(...'{}/*=:\\(!r', '{sub}', '{ses:', 'path', '{name}', 'file.name', '**/'),
    });
    const property = fc.property(side, side, (left, right) => {
      try {
        expect(typeof destination({ mappings: [`${left}=${right}`] }, 'a/b/c')).toBe('string');
      } catch (error) {
        expect(error).toBeInstanceOf(PatternError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 400 });
  });
});

describe('precedence', () => {
  it('takes overrides, mappings, the header, folders, then defaults', () => {
    const rule = {
      overrides: ['sub=given'],
      mappings: ['path={sub}/{ses}/*'],
      defaults: ['acq=default', 'subject.sex=other'],
    };
    expect(destination(rule, 's/v/f', { header })).toBe('given | v | 4 - T2*/x | f');
    expect(destination({ defaults: ['sub=d', 'acq=d'] }, 'v/a/f')).toBe('d | v | a | f');
    expect(placed(rule, 's/v/f', { header }).placement).toMatchObject({
      session: { byLabel: true },
      acquisition: { byLabel: false },
      subject: { fields: { sex: 'other' } },
    });
  });

  it.each([
    [{}, 'f', 'f'],
    [{}, 's/f', 's | f'],
    [{}, 'x/s/v/a/f', 's | v | a | f'],
    [{ level: 'session' }, 'x/s/v/f', 's | v | f'],
    [{ level: 'project' }, 'x/f', 'f'],
    [{ overrides: ['sub=s', 'ses=v'] }, 'a/f', 's | v | a | f'],
    [
      { level: 'acquisition' },
      'a/f',
      expect.stringContaining('no subject label. Its path has too few folders'),
    ],
  ])('with %j places %s by its folders', (rule, path, expected) =>
    expect(destination(rule, path)).toEqual(expected),
  );

  it('never falls back on folder names under a profile', () => {
    expect(destination({}, 'DOE_J/v/a/f', { isDeidentified: true })).toContain('Under a profile');
    expect(destination({ overrides: ['sub=s'] }, 'DOE_J/f', { isDeidentified: true })).toBe('s | f');
  });

  it('names the zip of a series after its acquisition, or by a template', () => {
    const zipOf = (rule) =>
      placed({ type: 'dicom', ...rule }, 'f', { header, name: undefined }).placement.file.name;
    expect(zipOf({})).toBe('4 - T2star_x.dicom.zip');
    expect(zipOf({ dicom_instance_name: '{sub}_{SeriesNumber}_{SeriesDescription}.dicom.zip' })).toBe(
      'P1_4_T2star_x.dicom.zip',
    );
    expect(zipOf({ dicom_instance_name: '{InstanceNumber}.dcm' })).toBe('4 - T2star_x.dicom.zip');
  });
});

describe('selection', () => {
  it.each(['dcm', 'dicom.', 'ｄｉｃｏｍ', 'dicoms'])('refuses the type %s', (type) => {
    expect(() => new CompiledRule({ type })).toThrow('Did you mean "dicom"');
  });

  it.each([
    ['ext=gz', true],
    ['ext=nii.gz', true],
    ['ext=nii', false],
    ['depth=4', true],
    ['dir=sub/ses/acq', true],
    ['name=~*scout*', false],
    ['size>=2KB && mtime=2024-03 && ctime<2025', true],
    ['file.info.header.dicom.seriesnumber>3', true],
    ['Modality=CT', false],
  ])('%s gives %s', (filter, isTaken) => {
    expect(
      'rule' in
        new ImportRules([{ include: [filter] }]).select(sourceAt('sub/ses/acq/x.nii.gz'), true, header),
    ).toBe(isTaken);
  });

  it('passes a file that one rule excludes on to the next', () => {
    const text =
      'fail-fast: 5 %\nrules:\n- {type: dicom, exclude: name=~*scout*}\n- include: name=~*.txt\n  defaults: {subject: {label: 007}}\n- mapping: {path: "{sub}/*"}';
    const { rules, options } = readImportRuleFile(text, 'rules.yaml');
    expect([options, rules[1].defaults, rules[2].mappings]).toEqual([
      { fail_fast: '5%' },
      ['subject.label=007'],
      ['path={sub}/*'],
    ]);
    const ruleFor = (path, isDicom) => new ImportRules(rules).select(sourceAt(path), isDicom).index;
    expect([ruleFor('a', true), ruleFor('a.txt', false), ruleFor('scout', true)]).toEqual([0, 1, 2]);
  });
});

describe('folder templates', () => {
  const { rules, hasProfile } = readFolderTemplate(
    `template:
  - pattern: "sub-{subject}"
  - pattern: ".*"
  - pattern: "{session}"
  - select:
      - { pattern: dicom, scan: dicom }
      - { pattern: "{acquisition}_raw", packfile_type: pfile }
      - pattern: "{acquisition}"`,
    'config.yaml',
  );

  it.each([
    ['sub-1/x/v/dicom/deep/f', true, '1 | v | proto | proto.dicom.zip'],
    ['sub-1/x/v/t1_raw/deep/f', false, '1 | v | t1 | t1.pfile.zip'],
    ['sub-1/x/v/t1/f.nii', false, '1 | v | t1 | f.nii'],
    ['sub-1/x/v/notes.txt', false, '1 | v | notes.txt'],
    ['sub-1/notes.txt', false, '1 | notes.txt'],
    ['SUB-1/notes.txt', false, 'No include filter matches it.'],
  ])('places %s', (path, isDicom, expected) => {
    const { rule, reason } = new ImportRules(rules).select(sourceAt(path), isDicom);
    const file = {
      header: isDicom ? header : undefined,
      ...((rule?.isDicom || rule?.groupBy) && { name: undefined }),
    };
    expect([reason ?? destination(rule, path, file), hasProfile]).toEqual([expected, false]);
  });

  it('names the line of a wrong key or field', () => {
    expect(() => readFolderTemplate('template:\n- pattern: a\n  scna: dicom', 'c')).toThrow(
      'c:3: There is no key "scna"',
    );
    expect(() => readFolderTemplate('template:\n- pattern: a\n- pattern: "{subjct}"', 'c')).toThrow('c:3: ');
  });
});

it.each([
  ['aaab', 'b'],
  ['aabb', ''],
  ['aA', 'A'],
  ['ABC', ''],
])('finds the localizers among %s', (images, expected) => {
  const shape = (image) => ({ geometry: image.toLowerCase(), saysLocalizer: image < 'a' });
  expect(embeddedLocalizers([...images], shape).join('')).toBe(expected);
});
