import { doubledElements, keyFingerprint, loadProfile, needsSecret, ProfileError, redactSecrets } from '..';
import { run } from '../spec-support';

const field = (lines) => `dicom:\n  fields:\n    - ${lines.split('; ').join('\n      ')}`;

it.each(
  [
    ['', 'p.yaml: The profile has no rules'],
    ['dicon:\n  fields: []', 'p.yaml:1: Unknown key "dicon" in the profile. Did you mean "dicom"?'],
    [
      'dicom:\n  remove-private-tag: true',
      'p.yaml:2: Unknown key "remove-private-tag" in dicom. Did you mean',
    ],
    [
      'dicom:\n  remove-private-tags: maybe',
      'p.yaml:2: "remove-private-tags" is not usable: it must be true or false',
    ],
    ['dicom:\n  salt: a\n  salt: b', 'p.yaml:3: "salt" is given twice'],
    ['dicom:\n  date-increment: 1,000', 'could mark decimals or thousands'],
    ['dicom:\n  date-format: "%Y%Q"', '%Q is not a strftime code'],
    ['dicom:\n\tfields: []', 'p.yaml:2: This is not valid YAML'],
    ['dicom:\n---\ncsv:', 'more than one document'],
    ['dicom:\njpg:', 'p.yaml:2: "jpg" is not supported'],
    ['dicom:\nmap-subjects:', '"map-subjects" is not supported'],
    ['dicom:\n  secret-key: x', '"secret-key" is not supported'],
    ['extends: basics', 'Did you mean "basic"?'],
    ['options: [retain-uids]', 'needs "extends: basic"'],
    ['extends: basic\noptions: [retain-full-dates, retain-modified-dates]', 'Choose one'],
    ['deid-profiles: [{name: a, dicom: {}}, {name: b, dicom: {}}]', 'choose one of: a, b'],
    [field('name: PatientNam'), 'p.yaml:3: "PatientNam" is not a DICOM element. Did you mean "PatientName"?'],
    [field('remove: true'), 'needs either "name" or "regex"'],
    [field('name: PatientID; hash: true; remove: true'), 'an entry of its own'],
    [field('name: StudyDate; increment-date: true'), 'needs "date-increment"'],
    [field('name: StudyInstanceUID; hash: true'), 'use "hashuid"'],
    [field('name: PatientWeight; hash: true'), 'cannot apply to a number'],
    [field('name: PixelData; hash: true'), 'binary data'],
    [field('name: ContentSequence; hash: true'), 'cannot apply to a sequence'],
    [field('name: ContentSequence.TextValue'), 'needs an item number or *'],
    [field('name: PatientID.0.TextValue'), 'is not a sequence'],
    [field('regex: (?!Pixel)'), 'look-around'],
    [field('name: StudyID; regex-sub: [{output: "{PatientID}"}]'), 'list it under "groups"'],
    [
      field(
        'name: StudyID; regex-sub: [{input-regex: "(?P<day>.*)", output: "{day}", groups: [{name: dya}]}]',
      ),
      'The group "dya"',
    ],
    [`${field('regex: .*')}\n  recurse-sequence: true`, '"recurse-sequence" cannot be used'],
    [`dicom: ${'['.repeat(50_000)}`, /nested more than 50 deep/],
    [`name: ${'x'.repeat(2 ** 20)}`, 'at most 1 MB'],
  ].map(([text, message]) => [message, text]),
)('says: %s', (message, text) => {
  expect(() => loadProfile(text, { fileName: 'p.yaml' })).toThrow(ProfileError);
  expect(() => loadProfile(text, { fileName: 'p.yaml' })).toThrow(message);
});

it('lists every problem in line order', () => {
  const load = () => loadProfile('dicom:\n  fields:\n    - name: Nope\n  salty: x\nother: 1');
  expect(load).toThrow(
    expect.objectContaining({ problems: [3, 4, 5].map((line) => expect.objectContaining({ line })) }),
  );
});

it('stops aliases that multiply', () => {
  const many = (alias) => `[${Array(100).fill(alias).join()}]`;
  const text = `template: [&g {name: a}, &s {input-regex: "(?P<a>.)", output: x, groups: ${many('*g')}}, &f {name: StudyID, regex-sub: ${many('*s')}}]
dicom: {fields: ${many('*f')}}`;
  expect(() => loadProfile(text)).toThrow('more than 200,000 values');
});

it.each([
  '{"dicom": {\n\t"fields": [{"name": "PatientID", "replace-with": "1.10"}]}}',
  'DICOM:\n  Fields:\n    - Name: PatientID\n      Replace-With: 1.10\n      remove: No',
  'template: [&base {replace-with: 1.10}]\ndicom: {decode: false, fields: [{<<: *base, name: PatientID}]}',
  'only-config-profiles: true\ndeid-profile: b\ndeid-profiles:\n- {name: a, dicom: {}}\n- {name: b, dicom: {fields: [{name: PatientID, replace-with: 1.10}]}}',
])('reads %j', async (text) => expect((await run(text, { PatientID: 'x' })).json.PatientID).toBe('1.10'));

it('skips uncovered files by default only under a built-in profile', () => {
  const texts = ['dicom:', 'extends: research', 'dicom: {extends: basic}', 'extends: basic\nuncovered: keep'];
  expect(texts.map((text) => loadProfile(text).uncovered)).toEqual(['keep', 'skip', 'skip', 'keep']);
});

it.each([
  [field('name: PatientID; hash: true'), /^profile:3: This hash has no salt/],
  [field('name: PatientID; remove: true'), /left untouched: PatientName, PatientBirthDate/],
  [field('name: SeriesInstanceUID; remove: true'), /Sorting needs SeriesInstanceUID/],
  [field("name: Modality; replace-with: ''"), /OHIF viewer needs Modality/],
  [field('name: PatientSex; replace-with: other'), /breaks the format of VR CS/],
  ['dicom: {remove-undefined: true}', /UNREADABLE: the profile removes PixelData/],
  ['extends: basic\ndicom: {fields: [{name: StationName}]}', /left untouched: StationName\.$/],
])('warns of %j', (text, warning) =>
  expect(loadProfile(text).warnings).toContainEqual(expect.stringMatching(warning)),
);

describe('the subject label', () => {
  const warningsOf = (text) =>
    loadProfile(text).warnings.filter((warning) => warning.includes('subject label'));
  const onId = (...actions) =>
    JSON.stringify({ dicom: { fields: actions.map((action) => ({ name: 'PatientID', ...action })) } });
  const output = (text) => ({ 'regex-sub': [{ 'input-regex': '(?P<id>.*)', output: text }] });

  it.each([
    [
      field("name: PatientID; replace-with: ''"),
      /^profile:3: .* empties PatientID, so an import fails.*--subject.*hash/,
    ],
    [field('name: 0x00100020; remove: true'), /removes PatientID/],
    [field('regex: Patient.*; remove: true'), /removes PatientID/],
    ['dicom: {remove-undefined: true}', /"remove-undefined" removes PatientID/],
    [onId({ 'replace-with': 'ANON' }), /as one subject/],
    [onId({ 'replace-with': 'ANON' }, { hash: true }), /as one subject/],
    [onId({ 'replace-with': '' }, { hash: true }, {}), /empties PatientID/],
    [onId(output('ANON')), /as one subject/],
    ['extends: basic\ndicom: {fields: [{name: PatientID, remove: true}]}', /gets a pseudonym/],
  ])('is lost under %j', (text, warning) =>
    expect(warningsOf(text)).toEqual([expect.stringMatching(warning)]),
  );

  it.each([
    'dicom:',
    onId({ hash: true }),
    onId({ remove: true }, { 'replace-with': '{{ StudyCode }}' }),
    onId(output('S-{id}')),
    onId({
      'regex-sub': [{ output: '{AccessionNumber}', groups: [{ name: 'AccessionNumber', hash: true }] }],
    }),
    'dicom: {remove-undefined: true, fields: [{name: PatientID}]}',
    'extends: basic\ndicom: {remove-undefined: true}',
    field("name: OtherPatientIDsSequence.*.PatientID; replace-with: ''"),
  ])('is left by %j', (text) => expect(warningsOf(text)).toEqual([]));
});

it.each([
  'extends: basic',
  'extends: research',
  'extends: basic\noptions: [retain-uids, retain-full-dates]',
  'extends: research\ndicom: {salt: a long private phrase}',
])('has no warning for %j', (text) => expect(loadProfile(text).warnings).toEqual([]));

it('fingerprints the key that is in use', () => {
  const [one, other] = [Buffer.from('one'), Buffer.from('other')];
  const [plain, basic, salted] = [
    field('name: PatientID; hash: true'),
    'extends: basic',
    'extends: basic\nsalt: s',
  ].map((text) => loadProfile(text));
  expect([plain, basic, salted].map(needsSecret)).toEqual([false, true, false]);
  expect(keyFingerprint(plain, one)).toBeUndefined();
  expect(keyFingerprint(basic, one)).not.toBe(keyFingerprint(basic, other));
  expect(keyFingerprint(salted, one)).toBe(keyFingerprint(salted, other));
});

it.each([
  'dicom:\n  Salt: MARKER # new\n  # salt: MARKER\n  fields: [{name: PatientID, hash: true, salt: "MARKER"}]',
  '{"dicom": {"salt": "MARKER"}}',
  'name: &key MARKER\ndicom:\n  salt: *key',
  'dicom:\n  salt: |\n    MARKER\n    MARKER\n  hash-digits: 8',
])('hides the salt in %j', (text) => {
  expect(redactSecrets(text)).not.toContain('MARKER');
  expect(loadProfile(redactSecrets(text)).dicom.settings.salt).toBe('(hidden)');
});

it('finds what two profiles would both shift or hash', () => {
  const local = loadProfile(`dicom: {date-increment: 1, fields: [{regex: StudyDate, increment-date: true},
    {name: PatientID, hash: true}, {name: StudyID, hash: true}, {name: PatientName, remove: true}]}`);
  expect(doubledElements(local, loadProfile('extends: research')).sort()).toEqual(['PatientID', 'StudyDate']);
  expect(doubledElements(local, loadProfile('dicom:'))).toEqual([]);
});
