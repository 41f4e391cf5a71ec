import { TRANSFER_SYNTAX } from '@larmor/dicom';
import fc from 'fast-check';
import { gunzipSync, gzipSync } from 'node:zlib';
import { run } from '../spec-support';
import { cleanGeProtocol, cleanGeRawHeader } from './ge-protocol';
import { cleanCsaHeader } from './siemens-csa';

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
    expect(bytes.toString('latin1')).not.toMatch(/MARKER|20200102/);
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
  const cleaned = cleanGeProtocol(Buffer.concat([int32(compressed.length), compressed]));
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
        const cleaned = cleanCsaHeader(bytes);
        if (cleaned) expect(cleanCsaHeader(cleaned)).toEqual(cleaned);
        expect([cleanGeProtocol(bytes), cleanGeRawHeader(bytes)]).toEqual([undefined, undefined]);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
