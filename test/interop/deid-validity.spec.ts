import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn } from '../support/files';
import { scratchFolder } from '../support/scratch';
import { newErrors } from './deid-support/dciodvfy';
import { DATA, deidRun, execute, python } from './deid-support/outside';

const SAMPLES = join(DATA, 'pydicom/test_files');
/** dciodvfy cannot read a source that is deflated, has group 0001, or declares a wrong transfer syntax or none. */
const UNREADABLE = ['image_dfl.dcm', 'SC_rgb_jpeg.dcm', 'meta_missing_tsyntax.dcm', 'nested_priv_SQ.dcm'];

jest.setTimeout(900_000);

/** The outputs of `basic` and `research`. Documents and images with text are written too, to be validated. */
async function deidentified(source) {
  const runs = [];
  for (const name of ['basic', 'research'])
    runs.push(await deidRun(source, { extends: name, 'burned-in': 'keep' }));
  return runs.map(({ output }) => output);
}

describe('a synthetic object of every storage class', () => {
  let source, paths, outputs;
  beforeAll(async () => {
    source = scratchFolder();
    paths = await python('make_every_class.py', source);
    outputs = await deidentified(source);
  });

  it('is written, and gains no dciodvfy error', async () => {
    expect(paths.length).toBeGreaterThan(160);
    for (const output of outputs) expect(filesIn(output).sort()).toEqual(paths);
    expect(await newErrors(source, outputs, paths)).toEqual({});
  });

  it('loses no attribute that PS3.3 requires, unless its condition goes with it', async () => {
    expect(await python('find_lost_requirements.py', source, ...outputs)).toEqual([
      'EncryptedAttributesSequence (1C) in the top level',
      'PatientAlternativeCalendar (1C) in the top level',
      'ROIInterpreterSequence (1C) in RTROIObservationsSequence',
      'ResponsiblePersonRole (1C) in the top level',
    ]);
  });
});

it("adds no dciodvfy error to pydicom's images, reports, waveform, segmentations and RT objects", async () => {
  const outputs = await deidentified(SAMPLES);
  const paths = filesIn(outputs[0]).filter((path) => !UNREADABLE.includes(path));
  expect(paths).toEqual(
    expect.arrayContaining(['rtplan.dcm', 'rtstruct.dcm', 'test-SR.dcm', 'waveform_ecg.dcm']),
  );
  expect(await newErrors(SAMPLES, outputs, paths)).toEqual({});
});

describe('objects that are derived from an image', () => {
  const REPORTS = {
    'ct-dose': ['"CT Dose Length Product Total")="812.25"', '"Mean CTDIvol")="14.75"', '="Abdomen"'],
    'xray-dose': ['"Dose Area Product")="0.00125"', '"Acquired Image"'],
    'drug-dose': ['"Administered activity")="351.5"', '"Subject Age")="90"'],
    measurements: ['"Diameter")="23.5"', '"Liver"', '="lesion 1"', 'inferred from 1.3'],
    'key-objects': ['"Of Interest"', '="liver lesion"'],
  };
  const dsrdump = async (folder, name) => {
    const { stdout, stderr } = await execute('dsrdump', ['+Pl', '+Pu', join(folder, `${name}.dcm`)]);
    return { tree: stdout, messages: stderr };
  };
  const uidsIn = async (folder, name, keyword) =>
    (await execute('dcmdump', ['+P', keyword, join(folder, `${name}.dcm`)])).stdout.match(/(?<=\[)[\d.]+/g);
  let source, paths, basic, research;

  beforeAll(async () => {
    source = scratchFolder();
    paths = await python('make_derived.py', join(SAMPLES, 'CT_small.dcm'), source);
    await execute('dcmpsmk', [join(SAMPLES, 'examples_overlay.dcm'), join(source, 'overlay-state.dcm')]);
    paths.push('overlay-state.dcm');
    [basic, research] = await deidentified(source);
  });

  it('gain no dciodvfy error, and keep no identifier', async () => {
    expect(await newErrors(source, [basic, research], paths)).toEqual({});
    for (const file of paths.flatMap((path) => [join(basic, path), join(research, path)]))
      expect(readFileSync(file, 'latin1')).not.toMatch(
        /Quillfeather|Thistlewood|bthistle|Brackwater|CTROOM7|SN90417|EMP3391|ZX774411|[A-Z]550123|20230517/,
      );
  });

  it.each(Object.entries(REPORTS))(
    '%s opens in DCMTK, with its content under research',
    async (name, content) => {
      const [before, plain, cleaned] = await Promise.all(
        [source, basic, research].map((folder) => dsrdump(folder, name)),
      );
      expect([plain.messages, cleaned.messages]).toEqual([before.messages, before.messages]);
      for (const part of content) expect(cleaned.tree).toContain(part);
      const shapeOf = ({ tree }) => tree.match(/^ *<[^=>]*/gm);
      expect(shapeOf(cleaned)).toEqual(shapeOf(before));
    },
  );

  it('refer to the de-identified image', async () => {
    for (const [folder, names] of [
      [basic, ['key-objects']],
      [research, ['key-objects', 'measurements', 'xray-dose']],
    ]) {
      const [image] = await uidsIn(folder, 'image', 'SOPInstanceUID');
      for (const name of names) {
        expect((await dsrdump(folder, name)).tree).toContain(image);
        expect(new Set(await uidsIn(folder, name, 'ReferencedSOPInstanceUID'))).toEqual(new Set([image]));
      }
    }
  });

  it.each(['presentation-state.dcm', 'overlay-state.dcm'])("%s passes DCMTK's check", async (name) => {
    for (const folder of [basic, research]) {
      const { stdout, stderr } = await execute('dcmpschk', [join(folder, name)]);
      expect(stdout + stderr).toContain('Test passed');
    }
  });
});
