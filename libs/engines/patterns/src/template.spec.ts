import fc from 'fast-check';
import { ExportRules, exportValues, PatternError, readExportRuleFile } from '.';

const context = {
  project: { label: 'Brain' },
  subject: { label: 'sub-7', info: { n: 7, x: 2.345, date: '20240301', time: '093015.5', list: ['a', 'b'] } },
  session: { label: 'a/b\\c:d<e>f?g|h"i*\n', timestamp: '2024-03-01T21:05:09.000Z' },
  acquisition: { label: 'T1 MPRAGE' },
  file: { name: 'a.nii.gz' },
};
const render = (path, given = context) =>
  new ExportRules([{ path }]).rules[0].path.render(exportValues(given), { whenEmpty: 'UNKNOWN' }).text;

it.each([
  ['{project}/{sub}/{subject}/{acq}/{acquisition}/{file}', 'Brain/sub-7/sub-7/T1 MPRAGE/T1 MPRAGE/a.nii.gz'],
  ['{ses}', 'a_b_c_d_e_f_g_h_istar_'],
  ['{acq/ /_}', 'T1_MPRAGE'],
  ['{acq/^(\\w{2}) (?P<rest>.*)/\\g<rest>-\\1-$1}', 'MPRAGE-T1-T1'],
  ['{acq/.*/x}', 'x'],
  ['{sub/\\D/:03}', '007'],
  ['{subject.info.n:03}_{subject.info.n:_>3d}_{subject.info.x:.1f}_{acq:.2}', '007___7_2.3_T1'],
  ['{session.timestamp}', '2024-03-01T21-05-09'],
  ['{session.timestamp:%Y/%m %b %a %I%p %j}', '2024_03 Mar Fri 09PM 061'],
  ['{subject.info.date:%F}T{subject.info.time:%H-%M}', '2024-03-01T09-30'],
  ['{session.timestamp/^20/:%Y%m|none}', '2403'],
  ['{subject.sex|n/a}-{subject.info.list}-{subject.mlset}{subject.race|}', 'n/a-a_b-UNKNOWN'],
  ['\\{{sub}\\}/', '{sub-7}/a.nii.gz'],
])('renders %s', (path, expected) => expect(render(path)).toBe(expected));

it.each([
  ['{subject.lable}', 'Did you mean "subject.label"'],
  ['{file.tags}', 'is a list'],
  ['{sub', 'character 1'],
  ['{sub:wide}', 'is not a format'],
  ['{sub:99999999}', 'is not a format'],
  ['{session.timestamp:%Q}', '%Q is not a time code'],
  ['{sub/a/\\2}', 'no group 2'],
  ['../{file}', 'must stay inside'],
])('refuses %s', (path, message) => expect(() => render(path)).toThrow(message));

it('lets no value add a path level', () => {
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'/\\.a \0') }), (label) => {
    expect(render('{sub}/{sub/a/\\/}/x', { subject: { label } }).split(/[/\\]/)).toHaveLength(3);
  });
  fc.assert(property, { seed: 1 });
});

it('gives text or a clear error for any template', () => {
  const property = fc.property(
    fc.string({ unit: fc.constantFrom(...'{}/:|\\%03.(d$1', '{sub', '{session.timestamp') }),
    (path) => {
      try {
        expect(typeof render(path)).toBe('string');
      } catch (error) {
        expect(error).toBeInstanceOf(PatternError);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

describe('rule files', () => {
  const read = (text) => readExportRuleFile(text, 'rules.yaml');

  it('takes singular, plural, any case, a string for a list, anchors and run options', () => {
    const text =
      'Label: 007\nRules:\n- &first\n  Includes: file.type=dicom\n  UNZIP-PATH: Original\n  analysis: Yes\n  exclude:\n- {<<: *first, level: subject}';
    const rule = { include: ['file.type=dicom'], unzip_path: 'original', analyses: true };
    expect(read(text)).toEqual({ options: { label: '007' }, rules: [rule, { ...rule, level: 'subject' }] });
    expect(read('unzip:\u00a0true').rules).toEqual([{ unzip: true }]);
  });

  it.each([
    ['- level: session\n  inclde: a', 'rules.yaml:2: There is no key "inclde" here. Did you mean "include"?'],
    ['- include:\n  - file.type=a\n  - file.typo=b', 'rules.yaml:3: The filter "file.typo=b"'],
    ['- path: {sub}/{file}', 'put quotes around'],
    ['- path: {file}', 'rules.yaml:1: Text belongs here'],
    ['- include: *.dcm', 'read as a YAML alias'],
    ['- include: a=1\n  includes: b=2', 'rules.yaml:2: "includes" repeats'],
    ['- unzip: maybe', 'is not one of'],
    ['rules:\nlabel: x', 'no rules'],
    ['rules: [{}]\nfail: 1', 'no key "fail"'],
    ['- &a {<<: *a}', 'nested more than 50 deep'],
    ['```yaml\n- unzip: true\n```', 'Markdown fence'],
    ['', 'no rules'],
  ])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message));
});
