// Shared by the specs of this library. Results are always read back from the written bytes.
import {
  buildDicom,
  bufferSource,
  headerToJson,
  readDicom,
  type BuildOptions,
  type DicomElements,
  type DicomFile,
  type JsonValue,
} from '@larmor/dicom';
import { buffer } from 'node:stream/consumers';
import { Deidentifier } from './deidentifier';
import { loadProfile } from './profile/load-profile';
import type { DeidentifiedDicom, DeidOptions } from './results';

export interface Trial extends BuildOptions, DeidOptions {
  secret?: string;
  lookupTable?: string;
}

export type Output = DicomFile &
  Pick<DeidentifiedDicom, 'name' | 'warnings' | 'changedIdentifiers'> & {
    bytes: Buffer;
    json: Record<string, JsonValue>;
  };

export function engine(
  profile: string | object,
  { secret = 'secret', lookupTable }: Trial = {},
): Deidentifier {
  const text = typeof profile === 'string' ? profile : JSON.stringify(profile);
  return new Deidentifier(loadProfile(text), { secret: Buffer.from(secret), lookupTable });
}

export async function run(
  profile: string | object,
  input: DicomElements | Buffer,
  trial: Trial = {},
): Promise<Output> {
  const source = Buffer.isBuffer(input)
    ? input
    : buildDicom({ SOPInstanceUID: '1.2.3.4.5.6', ...input }, trial);
  const { name, warnings, changedIdentifiers, chunks } = await engine(profile, trial).deidentify(
    bufferSource(source),
    trial,
  );
  const bytes = await buffer(chunks());
  const file = await readDicom(bufferSource(bytes));
  return { ...file, name, warnings, changedIdentifiers, bytes, json: headerToJson(file.dataSet) };
}

/** The text of one element after one field has applied to it. */
export async function changed(
  keyword: string,
  value: DicomElements[string],
  field: object,
): Promise<string | undefined> {
  return (await run({ dicom: { fields: [{ name: keyword, ...field }] } }, { [keyword]: value })).dataSet.text(
    keyword,
  );
}
