import fc from 'fast-check';
import { ExportRules, exportValues, PatternError } from '.';
import { readTextPattern } from './text-pattern';

const context = {
  project: { id: 'p-id', label: 'Brain' },
  subject: {
    id: 's-id',
    label: 'sub-01',
    firstname: 'A',
    lastname: 'B',
    sex: 'female',
    mlset: 'Training',
    tags: [],
    info: { code: '007', Nested: { n: 10 } },
  },
  session: {
    id: 'v-id',
    uid: '1.2',
    label: 'Visit',
    age: 100,
    weight: 61.5,
    operator: 'op',
    timestamp: '2024-03-15T09:30:00.000Z',
    tags: ['ok', 'Base'],
    info: { done: true },
  },
  acquisition: {
    id: 'a-id',
    uid: '1.2.3',
    label: 'T1 (post)',
    timestamp: null,
    tags: ['x'],
    info: { runs: [{ n: 1 }, { n: 2 }] },
  },
  file: {
    name: 'É.nii.gz',
    type: 'nifti',
    modality: 'MR',
    size: 1536,
    tags: ['qc'],
    classification: { Intent: ['Structural'], Measurement: ['T1', 'T2'] },
    info: { header: { dicom: { EchoTime: 2.5, StudyDate: '20240315', ImageType: ['ORIGINAL', 'PRIMARY'] } } },
  },
};

const filterOf = (text) => new ExportRules([{ include: [text] }]).filters[0];
const matches = (text) => filterOf(text).matches(exportValues(context));

it.each(
  `project._id=p-id; project.label=BRAIN; subject._id==s-id; subject.label != sub-02; subject.firstname=a; subject.lastname=b
  subject.sex!~^male; subject.mlset=~train; subject.info.code=007; subject.info.nested.n>9; subject.info.Nested.n=10.0
  subject.tags!=x; subject.tags=null; subject.info.none=null; subject.info.code!=null; subject.info.code<8
  session._id=v-id; session.uid=1.2; Session.Label="visit"; session.age>=100; session.weight<61.6; session.operator=op
  session.timestamp=2024; session.timestamp=2024-03; session.timestamp<=2024-03; session.timestamp>2024-02
  session.timestamp=2024-03-15T10:30+01:00; session.timestamp!=2024-03-14; session.tags=base; session.tags=~b*; session.info.done=TRUE
  acquisition._id=a-id; acquisition.uid=~1.2.?; acq=~T1 (post); acquisition.timestamp=null; acquisition.tags!~y; acquisition.info.runs.n=2
  file.name=e\u0301.NII.GZ; file.type=nifti; file.modality=mr; file.size=1.5KB; file.size<1MiB; file.size>1535; file.size<=0.001 gb; file.tags=qc
  file.classification=t2; file.classification.Intent=Structural; file.classification.Measurement!=PD
  file.info.header.dicom.EchoTime<10; file.info.header.dicom.StudyDate=2024-03; file.info.header.dicom.StudyDate>=20240315
  file.info.header.dicom.ImageType=primary; file.size>1 && file.type=nifti`.split(/;\s|\n\s+/),
)('%s matches', (text) => expect(matches(text)).toBe(true));

it.each(
  `subject.info.code=7; subject.info.none!=x; subject.info.none!~x; subject.info.none<1; acquisition.timestamp!=2024; session.tags!=ok; session.tags!~^b
  session.timestamp<2024-03; session.timestamp>2024-03; session.age>100; file.size=1.5MB; file.classification.Intent=T1; file.type=null
  file.info.header.dicom.EchoTime>10; subject.info.constructor!=null; file.size>1 && file.type=dicom`.split(
    /;\s|\n\s+/,
  ),
)('%s does not match', (text) => expect(matches(text)).toBe(false));

it.each([
  ['subject.lable=x', 'Did you mean "subject.label"'],
  ['file.size=~1', '=~ does not suit file.size'],
  ['file.name>a', '> does not suit file.name'],
  ['file.size>1,5MB', 'is not a size'],
  ['session.age>old', 'is not a number'],
  ['session.timestamp=2024-02-30', 'is not a time'],
  ['file.name=~^(a', 'not a valid regular expression'],
  ['file.name=~^(?!a)', 'no look-around'],
  ['*.dcm', 'FIELD, an operator and a value'],
  [`file.name=${'a'.repeat(2000)}`, 'longer than 2000'],
])('refuses %.30s', (text, message) => expect(() => filterOf(text)).toThrow(message));

it.each([
  ['^T1', 'regular expression', ['t1_mprage'], ['aT1']],
  ['.*fmri.*', 'regular expression', ['rs_fMRI_1'], ['mri']],
  ['t1|t2', 'regular expression', ['xT2x'], ['t3']],
  ['a.c!r', 'regular expression', ['xabc'], ['ac']],
  ['\\d$', 'regular expression', ['a1'], ['1a']],
  ['*.dcm', 'glob', ['a/b.DCM'], ['a.dcm.gz', 'adcm']],
  ['.*', 'glob', ['.DS_Store'], ['a.b']],
  ['*~', 'glob', ['a~'], ['~a']],
  ['*.*', 'glob', ['a.b'], ['ab']],
  ['patient*/*', 'glob', ['patient1/a/b'], ['x/patient1/a']],
  ['RESEARCH*', 'glob', ['research_1'], ['researc']],
  ['**/a?', 'glob', ['ab', 'x/y/ab'], ['xab']],
  ['*T[12]*', 'glob', ['aT1', 'aT[12]'], ['aT3']],
  ['localizer', 'substring', ['3-plane LOCALIZER'], ['local']],
  ['a.b', 'substring', ['a.b'], ['axb']],
  ['T[12]', 'substring or regular expression', ['T2w', 'T[12]'], ['T3']],
  ['sub-[0-9]+', 'substring or regular expression', ['sub-01'], ['sub-x']],
  ['T1 (post)', 'substring or regular expression', ['T1 (post)', 'T1 post'], ['T1']],
  ['T1 (', 'substring', ['T1 (post)'], ['T1']],
])('reads %s as a %s', (text, reading, matching, others) => {
  const pattern = readTextPattern(text);
  expect([pattern.reading, [...matching, ...others].filter(pattern.test)]).toEqual([reading, matching]);
});

it('answers a pattern that would make a backtracking engine hang', () => {
  expect(readTextPattern('^(a+)+$').test(`${'a'.repeat(5000)}b`)).toBe(false);
});

it('gives an answer or a clear error for any filter', () => {
  const field = fc.constantFrom(
    'file.name',
    'file.size',
    'session.timestamp',
    'file.tags',
    'subject.info.code',
    '',
  );
  const rest = fc.string({
    unit: fc.constantFrom(...'=~!<>*?.[]()+{}\\|^$-1aé ', '2024', ' && ', '!r', 'null'),
  });
  const property = fc.property(field, fc.constantFrom('=', '=~', '!~', '<'), rest, (...parts) => {
    try {
      expect(typeof matches(parts.join(''))).toBe('boolean');
    } catch (error) {
      expect(error).toBeInstanceOf(PatternError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
