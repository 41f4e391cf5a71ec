// A profile and its lookup table as a client sends them.
import type { SiteSecret } from '@larmor/config';
import { badRequest, type LookupReading, type NewDeidProfile } from '@larmor/contracts';
import {
  Deidentifier,
  keyFingerprint,
  loadProfile,
  ProfileError,
  readLookupWorkbook,
  requireRealSalt,
  validateLookupTable,
  type Profile,
} from '@larmor/deid';
import type { DeidProfileRow } from './tables';

export interface CheckedProfile {
  text: string;
  profile: Profile;
  /** As CSV, in whichever form it came. */
  lookupTable?: string;
  reading?: LookupReading;
}

export type ProfileValues = Partial<Pick<DeidProfileRow, 'name' | 'lookupTable' | 'keyFingerprint'>> & {
  text: string;
};

/** Throws ProfileError. */
export async function readGivenTable(
  profile: Profile,
  { lookup_table: csv, lookup_workbook: workbook }: NewDeidProfile,
): Promise<Pick<CheckedProfile, 'lookupTable' | 'reading'>> {
  if (csv !== undefined && workbook !== undefined)
    throw new ProfileError('lookup table', [{ message: 'Give lookup_table or lookup_workbook, not both.' }]);
  if (csv?.startsWith('PK\x03\x04') || csv?.startsWith('UEsDB'))
    throw new ProfileError('lookup table', [{ message: 'Send a workbook as lookup_workbook, in base64.' }]);
  const { text, notes } =
    workbook === undefined
      ? { text: csv, notes: [] }
      : await readLookupWorkbook(profile, Buffer.from(workbook, 'base64'));
  return text === undefined
    ? {}
    : { lookupTable: text, reading: { ...validateLookupTable(profile, text), notes } };
}

export async function checkGivenProfile(given: NewDeidProfile, secret: SiteSecret): Promise<CheckedProfile> {
  try {
    const profile = requireRealSalt(loadProfile(given.text));
    const table = await readGivenTable(profile, given);
    new Deidentifier(profile, { secret: secret.deidKey, lookupTable: table.lookupTable });
    return { text: given.text, profile, ...table };
  } catch (error) {
    throw error instanceof ProfileError ? badRequest(error.message) : error;
  }
}

/** As they are stored. */
export function profileRow(
  { text, profile, lookupTable }: CheckedProfile,
  secret: SiteSecret,
): ProfileValues {
  return {
    name: profile.name,
    text: secret.encrypt(text),
    lookupTable: lookupTable && secret.encrypt(lookupTable),
    keyFingerprint: keyFingerprint(profile, secret.deidKey),
  };
}
