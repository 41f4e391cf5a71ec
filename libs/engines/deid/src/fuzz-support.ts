// One fuzzing trial, for the seeded test beside it and for tools/fuzz-deid.mjs.
import { extendCrc, ZipWriter } from '@larmor/archive';
import {
  buildDicom,
  bufferSource,
  DicomError,
  headerToJson,
  readDicom,
  readIdentity,
  TRANSFER_SYNTAX,
} from '@larmor/dicom';
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { Deidentifier } from './deidentifier';
import { DeidError, DeidHold, ProfileError } from './errors';
import { loadProfile } from './profile/load-profile';
import { redactSecrets } from './profile/secrets';

export interface Sample {
  name: string;
  bytes: Buffer;
}

const FIELDS = `  date-increment: -1.5
  patient-age-from-birthdate: true
  filenames: [{input-regex: '(?P<a>.)', output: '{a}{Modality}'}]
  fields:
    - {name: PatientName, replace-with: "é"}
    - {name: PatientID, hash: true}
    - {name: SOPInstanceUID, hashuid: true}
    - {name: StudyDate, increment-date: true, date-format: "%Y%m%d", jitter-date: true}
    - {name: PatientWeight, jitter: true, jitter-min: 0}
    - {name: "(0009,GEMS_IDEN_01,04)", replace-with: x}
    - {name: "(60xx,3000)", remove: true}
    - {name: SpecificCharacterSet, replace-with: ISO_IR 192}
    - name: StudyID
      regex-sub: [{input-regex: '(?P<a>.*)', output: '{a}', groups: [{name: a, hash: true}]}]
`;
const TEXT_SECTIONS = `csv: &text {date-increment: 1, fields: [{name: PatientID, hash: true}, {regex: d.y, increment-date: true}]}
json: *text
zip: {hash-subdirectories: true}
`;
export const PROFILES = [
  'extends: basic\n',
  `extends: research\noptions: [retain-device-identity]\n${TEXT_SECTIONS}`,
  `dicom:\n  remove-private-tags: true\n  recurse-sequence: true\n${FIELDS}`,
  `${TEXT_SECTIONS}dicom:\n  salt: s\n${FIELDS}    - {name: ContentSequence.0.TextValue, replace-with: x}\n    - {regex: .*Time, remove: true}\n`,
  'dicom:\n  remove-undefined: true\n  fields:\n    - name: Rows\n    - name: ContentSequence.*.PatientName\n',
];
const BINARY_TOKENS = [
  'feff00e0',
  'feff0de0',
  'feffdde0',
  'ffffffff',
  '00000000',
  'feffff7f',
  '5351',
  '554e',
  '4f42',
  '5553',
  '4154',
  '1b2442',
  '5c',
];
const TEXT_TOKENS = [
  ...'*&:-[]{}"\'#%.,()\\\n\t',
  '  ',
  '<<: ',
  '{{ a }}',
  '1e999',
  '-0',
  '__proto__',
  'constructor',
  '~',
  '? ',
  '!!set ',
];

export async function builtInSamples(): Promise<Sample[]> {
  const item = {
    PatientName: '模型^一',
    StudyDate: '20200102',
    TextValue: 'text',
    ReferencedSOPInstanceUID: '1.2',
  };
  const elements = {
    ...item,
    SpecificCharacterSet: '\\ISO 2022 IR 87',
    SOPClassUID: '1.2.840.10008.5.1.4.1.1.4',
    SOPInstanceUID: '1.2.3.4.5.6',
    '00100000': 0,
    '00090010': 'GEMS_IDEN_01',
    '00091080': { vr: 'UN' as const, value: [item] },
    PatientID: 'P1',
    PatientBirthDate: '19700101',
    PatientWeight: 70,
    StudyID: '7',
    Rows: 2,
    ContentSequence: [{ ...item, ReferencedImageSequence: [item, {}] }],
    PixelData: Buffer.alloc(8),
  };
  const images = Object.values(TRANSFER_SYNTAX).flatMap((transferSyntax) =>
    [false, true].map((undefinedLengths) => ({
      name: 'image',
      bytes: buildDicom(elements, { transferSyntax, undefinedLengths }),
    })),
  );
  const writer = new ZipWriter();
  const { bytes } = images[0]!;
  const member = await buffer(
    writer.member({ name: 'a/b', size: bytes.length, crc: extendCrc(0, bytes) }, [bytes]),
  );
  return [
    ...images,
    { name: 'a.zip', bytes: Buffer.concat([member, ...writer.end()]) },
    { name: 'a.csv', bytes: Buffer.from('PatientID,day,note\nP1,2020-01-02,"a,b"\n') },
    { name: 'a.json', bytes: Buffer.from('[{"PatientID": "P1", "day": ["2020-01-02"], "n": {"a": 1.0}}]') },
  ];
}

/** Mutates a file, a profile or both. Returns how it ended; throws for anything but output or a clear error. */
export async function fuzzOnce(seed: number, samples: Sample[]): Promise<string> {
  let draws = 0;
  const below = (limit: number): number =>
    createHash('md5').update(`${seed} ${draws++}`).digest().readUInt32LE() % Math.max(1, limit);
  const pick = <T>(choices: T[]): T => choices[below(choices.length)]!;
  const mutate = (original: Buffer, tokens: Buffer[]): Buffer => {
    let bytes = original;
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const at = below(Math.min(bytes.length, pick([2000, 20_000, Infinity])));
      const from = below(bytes.length);
      const piece = pick([
        Buffer.of(below(256)),
        pick(tokens),
        pick(tokens),
        bytes.subarray(from, from + below(40)),
      ]);
      const replaced = pick([piece.length, piece.length, piece.length, piece.length, 0, below(40)]);
      bytes = Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + replaced)]);
    }
    return bytes;
  };

  const textTokens = TEXT_TOKENS.map((token) => Buffer.from(token));
  const { name, bytes: original } = pick(samples);
  const target = pick(['file', 'file', 'file', 'profile', 'both']);
  const tokens = /csv|json/.test(name) ? textTokens : BINARY_TOKENS.map((token) => Buffer.from(token, 'hex'));
  const source = bufferSource(target === 'profile' ? original : mutate(original, tokens));
  const text =
    target === 'file' ? pick(PROFILES) : mutate(Buffer.from(pick(PROFILES)), textTokens).toString();

  let output: { kind: string; bytes: Buffer };
  try {
    const deidentifier = new Deidentifier(loadProfile(text), { secret: Buffer.from('secret') });
    redactSecrets(text);
    const explain = below(4) === 0 ? (): void => undefined : undefined;
    const result = await deidentifier.deidentifyFile(source, { sourceName: name, explain });
    if (result.outcome !== 'written') return result.outcome;
    output = { kind: result.kind, bytes: await buffer(result.chunks()) };
    if (result.kind === 'dicom') JSON.stringify([await readIdentity(source), headerToJson(result.dataSet!)]);
  } catch (error) {
    if ([DeidError, DeidHold, DicomError, ProfileError].some((kind) => error instanceof kind))
      return (error as Error).name;
    throw error;
  }
  // Whatever is written must be readable.
  if (output.kind === 'dicom') await readDicom(bufferSource(output.bytes));
  return 'written';
}
