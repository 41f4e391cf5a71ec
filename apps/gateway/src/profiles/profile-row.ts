import type { SiteSecret } from '@larmor/config';
import { badRequest, type NewDeidProfile } from '@larmor/contracts';
import {
  Deidentifier,
  keyFingerprint,
  loadProfile,
  ProfileError,
  requireRealSalt,
  validateLookupTable,
} from '@larmor/deid';
import type { DeidProfileRow } from '@larmor/profiles';

type Values = Partial<Pick<DeidProfileRow, 'name' | 'lookupTable' | 'keyFingerprint'>> & { text: string };

/** Checks a profile and its lookup table, and gives them as they are stored. */
export function profileRow({ text, lookup_table: lookupTable }: NewDeidProfile, secret: SiteSecret): Values {
  try {
    const { profile } = new Deidentifier(requireRealSalt(loadProfile(text)), {
      secret: secret.deidKey,
      lookupTable,
    });
    if (lookupTable !== undefined) validateLookupTable(profile, lookupTable);
    return {
      name: profile.name,
      text: secret.encrypt(text),
      lookupTable: lookupTable && secret.encrypt(lookupTable),
      keyFingerprint: keyFingerprint(profile, secret.deidKey),
    };
  } catch (error) {
    throw error instanceof ProfileError ? badRequest(error.message) : error;
  }
}
