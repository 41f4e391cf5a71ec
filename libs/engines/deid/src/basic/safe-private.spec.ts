import { parseVr, TRANSFER_SYNTAX } from '@larmor/dicom';
import fc from 'fast-check';
import { gunzipSync, gzipSync } from 'node:zlib';
import { run } from '../spec-support';
import { cleanGeProtocol, cleanGeRawHeader } from './ge-protocol';
import { FOR_ANALYSIS, OF_THE_STANDARD } from './safe-private-list';
import { cleanCsaHeader } from './siemens-csa';

const unchanged = (text) => text;
const int32 = (...values) => Buffer.from(Int32Array.from(values).buffer);

/** The slack after each name and value holds a marker, as a scanner's holds old memory. */
function csa(entries) {
  const slack = (text, length) => Buffer.from(`${text}\0`.padEnd(length, 'MARKER'), 'latin1');
  const parts = entries.flatMap(([name, vr, value]) => {
    const length = value.length + 8;
    return [
      slack(name, 64),
      int32(1),
      slack(vr, 4),
      int32(3, 1, 77),
      int32(length, length, 77, length),
      slack(value, Math.ceil(length / 4) * 4),
    ];
  });
  return Buffer.concat([Buffer.from('SV10\x04\x03\x02\x01'), int32(entries.length, 77), ...parts]);
}

const PROTOCOL = `<XProtocol> "MARKER"
### ASCCONV BEGIN object=MARKER ###
tProtocolName = ""MARKER""
sWipMemBlock.tFree = ""MARKER""
sSliceArray.lSize = 36 # MARKER
sSliceArray.ucMode = 0x4
sSpecPara.lFinalMatrixSizePhase = 20200102
sSpecPara.lFinalMatrixSizeRead = 120856
sCoilElementID.ulUniqueKey = 1757775475
### ASCCONV END ###MARKER`;
const HEADER = csa([
  ['NumberOfImagesInMosaic', 'US', '36'],
  ['ImaCoilString', 'LO', 'HEA;HEP'],
  ['PatReinPattern', 'ST', 'MARKER'],
  ['B_value', 'IS', 'MARKER'],
  ['MrPhoenixProtocol', 'UN', PROTOCOL],
]);
const SIEMENS = {
  ImageType: ['ORIGINAL', 'MOSAIC'],
  '00190011': 'SIEMENS MR HEADER',
  '0019110A': { vr: 'US', value: 36 },
  '00191177': 'MARKER',
  '00290010': 'SIEMENS CSA HEADER',
  '00291009': '20200102',
  '00291010': HEADER,
  '00291020': Buffer.from('an unknown layout: MARKER'),
};

it.each([TRANSFER_SYNTAX.implicitLittle, TRANSFER_SYNTAX.explicitLittle])(
  'keeps only the parameters in %s',
  async (transferSyntax) => {
    const { bytes, dataSet, warnings } = await run('extends: research', SIEMENS, { transferSyntax });
    expect(bytes.toString('latin1')).not.toMatch(/MARKER|20200102|120856|1757775475/);
    expect([dataSet.text('00190011'), dataSet.get('0019110A').bytes]).toEqual([
      'SIEMENS MR HEADER',
      Buffer.of(36, 0),
    ]);
    expect(dataSet.get('00291010').latin1).toMatch(
      /Mosaic.*36.*HEA;HEP.*lSize\s+=\s+36\n.*ucMode\s+=\s+0x4\n/s,
    );
    expect(warnings).toEqual([expect.stringContaining('(0029,1020) was removed')]);
  },
);

it.each(['extends: basic', 'dicom: {remove-private-tags: true}'])(
  'warns of what "%s" drops',
  async (profile) => {
    const diffusion = { 20010010: 'Philips Imaging DD 001', 20011003: { vr: 'FL', value: 1000 } };
    const { warnings } = await run(profile, { ...SIEMENS, ...diffusion });
    expect(warnings).toEqual([expect.stringContaining('mosaic'), expect.stringContaining('diffusion')]);
  },
);

it("keeps the numbers and fixed words of GE's protocol", () => {
  const compressed = gzipSync(
    'SEDESC "12"\nCOIL "MARKER"\nSLICEORDER "1"\nIOPT "EPI, FMRI"\nUSERCV1 "20200102"\n',
  );
  const cleaned = cleanGeProtocol(Buffer.concat([int32(compressed.length), compressed]), unchanged);
  expect(gunzipSync(cleaned.subarray(4)).toString()).toBe('SLICEORDER "1"\nIOPT "EPI, FMRI"\n');
});

it("keeps only the flags of GE's raw header", () => {
  const bytes = Buffer.alloc(2000, '01/02/120 MARKER');
  bytes.writeUInt16LE(100, 24);
  bytes.writeFloatLE(26.002, 100);
  bytes.writeUInt16LE(4, 100 + 0x7c);
  const cleaned = cleanGeRawHeader(bytes);
  expect(cleaned.readUInt16LE(100 + 0x7c)).toBe(4);
  expect(cleaned.filter(Boolean).length).toBeLessThanOrEqual(12);
});

it('rebuilds or refuses a damaged block, and never throws', () => {
  const property = fc.property(
    fc.nat(HEADER.length - 1),
    fc.nat(255),
    fc.nat(HEADER.length),
    (at, byte, length) => {
      const damaged = Buffer.from(HEADER).fill(byte, at, at + 1);
      for (const bytes of [damaged, damaged.subarray(0, length)]) {
        const cleaned = cleanCsaHeader(bytes, unchanged);
        if (cleaned) expect(cleanCsaHeader(cleaned, unchanged)).toEqual(cleaned);
        expect([cleanGeProtocol(bytes, unchanged), cleanGeRawHeader(bytes)]).toEqual([undefined, undefined]);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

it("cleans the text in the vendors' blocks for each patient", async () => {
  const protocol = String.raw`### ASCCONV BEGIN ###
tSequenceFileName = ""%CustomerSeq%\jsmith\ep2d_bold_Okonkwo""
sCoilElementID.tCoilID = ""Body Okonkwo""
### ASCCONV END ###`;
  const compressed = gzipSync('NOSLC "3"\nPSEQ "Spin Echo Okonkwo"\n');
  const blocks = {
    '00250010': 'GEMS_SERS_01',
    '0025101B': Buffer.concat([int32(compressed.length), compressed]),
    '00290010': 'SIEMENS CSA HEADER',
    '00291020': csa([
      ['ImaCoilString', 'LO', 'Okonkwo'],
      ['MrPhoenixProtocol', 'UN', protocol],
    ]),
  };
  await run('extends: research', { PatientName: 'Other^One', ...blocks });
  const { dataSet } = await run('extends: research', { PatientName: 'Okonkwo^Adaeze', ...blocks });
  const siemens = dataSet.get('00291020').latin1;
  expect(siemens).toMatch(/""%CustomerSeq%\\ep2d_bold"".*""Body""/s);
  expect(siemens).not.toMatch(/Okonkwo|jsmith/);
  const ge = dataSet.get('0025101B').bytes;
  expect(gunzipSync(ge.subarray(4, 4 + ge.readUInt32LE(0))).toString()).toBe('NOSLC "3"\nPSEQ "Spin Echo"\n');
});

it("keeps the scanner's codes and sequence names, though the subject is called after one", async () => {
  const texts = {
    '0019109C': '3dasl',
    '0019109E': 'EPI',
    '00211106': '12_1_1_1_1_1_1_1_1_1_1_1_1985',
    '0021114F': 'HC1-7;BO1,2',
    '00211177': '*epfid2d1_64',
    20011020: 'FEEPI',
  };
  const { dataSet, warnings } = await run('extends: research', {
    PatientName: 'EPI',
    PatientID: 'HC1',
    '00190010': 'GEMS_ACQU_01',
    '00210011': 'SIEMENS MR SDI 02',
    20010010: 'Philips Imaging DD 001',
    ...Object.fromEntries(Object.entries(texts).map(([tag, value]) => [tag, { vr: 'LO', value }])),
  });
  expect([...Object.keys(texts).map((tag) => dataSet.text(tag)), ...warnings]).toEqual(Object.values(texts));
});

it("removes other people's names from private text", async () => {
  const { bytes } = await run('extends: research', {
    '00190010': 'GEMS_ACQU_01',
    '0019109C': { vr: 'LO', value: 'epi2_kowalski' },
    '00290010': 'SIEMENS CSA HEADER',
    '00291020': csa([
      [
        'MrPhoenixProtocol',
        'UN',
        PROTOCOL.replace('tProtocolName = ""MARKER', 'tSequenceFileName = ""ep2d_Kowalski'),
      ],
    ]),
  });
  expect(bytes.toString('latin1').match(/epi2|ep2d|kowalski/gi)).toEqual(['epi2', 'ep2d']);
});

it.each([
  [64, true],
  [72, false],
])('takes %i bytes for a spectrum of 8 points: %s', async (length, isKept) => {
  const sizes = { DataPointColumns: '8', Rows: '1', Columns: '1', NumberOfFrames: '1' };
  const { dataSet, warnings } = await run('extends: research', {
    '00290011': 'SIEMENS CSA HEADER',
    '00291110': csa(Object.entries(sizes).map(([name, value]) => [name, 'IS', value])),
    '7FE10010': 'SIEMENS CSA NON-IMAGE',
    '7FE11010': Buffer.alloc(length, 1),
  });
  expect([dataSet.get('7FE11010')?.length, warnings.length]).toEqual(isKept ? [length, 0] : [undefined, 1]);
});

describe.each([TRANSFER_SYNTAX.implicitLittle, TRANSFER_SYNTAX.explicitLittle])('in %s', (transferSyntax) => {
  const PET = {
    SeriesDate: '20230517',
    '00090010': 'GEMS_PETD_01',
    '00090011': 'MEDISO-1',
    '00091002': 'MARKER',
    '0009100D': { vr: 'DT', value: '20230517101500.00' },
    '000911EE': { vr: 'UN', value: Buffer.from('20230517101500.00 ') },
    '00710010': 'SIEMENS MED PT',
    '00711022': { vr: 'DT', value: '20230517101500.00' },
  };
  const timesOf = ({ bytes }) => bytes.toString('latin1').match(/\d{8}101500\.00|MARKER/g) ?? [];

  it('treats private dates as it treats the others', async () => {
    const under = (option) =>
      run(`extends: basic\noptions: [retain-safe-private, ${option}]`, PET, { transferSyntax });
    const shifted = await under('retain-modified-dates');
    expect(shifted.json.SeriesDate).not.toBe('20230517');
    expect(timesOf(shifted)).toEqual(Array(3).fill(`${shifted.json.SeriesDate}101500.00`));
    expect(timesOf(await under('retain-full-dates'))).toEqual(Array(3).fill('20230517101500.00'));
    const undated = await under('retain-uids');
    expect([timesOf(undated), undated.warnings]).toEqual([[], [expect.stringContaining('SUV')]]);
  });

  it('maps a listed UID as it maps the one that it refers to', async () => {
    const uid = '1.2.840.99.1234567.8';
    const { dataSet, bytes } = await run(
      'extends: research',
      {
        SeriesInstanceUID: uid,
        '00990010': 'NQHeader',
        '00991001': { vr: 'UI', value: '3.1.0' },
        '00991002': { vr: 'UI', value: uid },
      },
      { transferSyntax },
    );
    expect(bytes.includes(uid)).toBe(false);
    expect(dataSet.get('00991002').latin1).toBe(dataSet.get('SeriesInstanceUID').latin1);
    expect(dataSet.get('00991001').latin1).toBe('3.1.0\0');
  });

  const slice = { AcquisitionDate: '20180925', AcquisitionTime: '133748.283', OperatorsName: 'MARKER' };
  const asUnknown = () => {
    const elements = Object.entries({
      '08002200': '20180925',
      '08003200': '133748.283',
      '08007010': 'MARKER',
    });
    const item = Buffer.concat(
      elements.flatMap(([tag, text]) => [Buffer.from(tag, 'hex'), int32(text.length), Buffer.from(text)]),
    );
    return { vr: 'UN', value: Buffer.concat([Buffer.from('feff00e0', 'hex'), int32(item.length), item]) };
  };
  const UNITED = {
    Manufacturer: 'UIH',
    '00650010': 'Image Private Header',
    '00651000': { vr: 'UL', value: 1537853911 },
    '00651009': { vr: 'FD', value: 1000 },
    '00651050': { vr: 'DS', value: '20' },
  };

  it.each([{ vr: 'SQ', value: [slice] }, asUnknown()])(
    "keeps United Imaging's grid in $vr",
    async (frames) => {
      const { dataSet, bytes, warnings } = await run(
        'extends: research',
        { ...UNITED, '00651051': frames },
        { transferSyntax },
      );
      expect(dataSet.get('00651009').bytes.readDoubleLE()).toBe(1000);
      expect([dataSet.get('00651050').latin1, dataSet.get('00651000'), warnings]).toEqual([
        '20',
        undefined,
        [],
      ]);
      const [item] = dataSet.items('00651051');
      expect([item.text('AcquisitionDate'), item.text('AcquisitionTime')]).toEqual([
        expect.stringMatching(/^\d{8}$/),
        '133748.283',
      ]);
      expect(bytes.toString('latin1')).not.toMatch(/MARKER|20180925/);
    },
  );

  it.each([
    [UNITED, ['diffusion', 'mosaic']],
    [{ '00290010': 'MMCPrivate', '00291030': { vr: 'FD', value: 1000 } }, ['diffusion']],
    [{ '00290010': 'MMCPrivate', '00291030': { vr: 'FD', value: 0 } }, []],
    [{ ImageComments: 'b=1500(0.445,0.000,0.895)' }, ['diffusion direction']],
    [{ '07A10010': 'ELSCINT1', '07A1100A': Buffer.alloc(8, 1) }, ['PIXEL DATA']],
    [PET, ['SUV']],
  ])('warns of what basic drops, case %#', async (elements, words) => {
    const { warnings } = await run('extends: basic', elements, { transferSyntax });
    expect(warnings).toEqual(words.map((word) => expect.stringContaining(word)));
  });
});

it.each([
  ['Acme Imaging', 1],
  ['', 1],
  ['GENORAY', 1],
  ...[
    'GE MEDICAL SYSTEMS',
    'Siemens Healthineers',
    'CANON_MEC',
    'Bruker BioSpin MRI GmbH',
    'Hitachi, Ltd.',
  ].map((name) => [name, 0]),
])('says what a file from %j may lose: %i warnings', async (Manufacturer, count) => {
  const { warnings } = await run('extends: research', {
    Manufacturer,
    '00190010': 'ACME 1',
    '00191001': '1000',
  });
  expect(warnings).toEqual(
    Array(count).fill(expect.stringMatching(/not on the safe private list.*b-values/)),
  );
  expect((await run('extends: research', { Manufacturer })).warnings).toEqual([]);
});

it('removes a listed element that holds another kind of value', async () => {
  const { dataSet } = await run('extends: research', {
    '00190010': 'GEMS_ACQU_01',
    '0019109C': { vr: 'PN', value: 'MARKER' },
    '001910A2': { vr: 'LO', value: 'MARKER' },
    '001910A7': { vr: 'DS', value: '20200102.000000' },
    '001910A8': { vr: 'DS', value: 'MARKER' },
    '001910A9': { vr: 'DS', value: '0.20200102' },
  });
  expect(dataSet.elements.filter(({ creator }) => creator).map(({ tag }) => tag)).toEqual([0x001910a9]);
});

it('lists each element in one form', () => {
  for (const [block, elements] of [FOR_ANALYSIS, OF_THE_STANDARD].flatMap(Object.entries)) {
    expect(block).toMatch(/^[\dA-F]{3}[13579BDF] [^a-z]+$/);
    const isSound = (entry) => /^[\dA-F]{2}(-[\dA-F]{2})?[A-Z]{2}$/.test(entry) && parseVr(entry.slice(-2));
    expect(elements.split(/\s+/).filter((entry) => !isSound(entry))).toEqual([]);
  }
});
