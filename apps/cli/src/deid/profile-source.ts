// Turns --profile and --lookup-table into text that is known to be usable.
import type { LookupReading } from '@larmor/contracts';
import {
  BUILT_IN_PROFILES,
  DEID_LIMITS,
  loadProfile,
  looksLikeWorkbook,
  ProfileError,
  readLookupWorkbook,
  requireRealSalt,
  validateLookupTable,
  type Profile,
} from '@larmor/deid';
import { countOf, didYouMean } from '@larmor/text';
import { readSmallFile, readTextFile, textOfFile } from '../local/read-input';
import { asUsage, UsageError } from '../terminal/errors';

const BUILT_IN_NAMES = Object.keys(BUILT_IN_PROFILES);

/** A built-in name always means the built-in profile; a file of that name is `./basic`. */
export async function readProfileSource(
  fileOrBuiltInName: string,
): Promise<{ text: string; profile: Profile }> {
  const builtIn = BUILT_IN_NAMES.find((name) => name === fileOrBuiltInName.toLowerCase());
  const hint =
    didYouMean(fileOrBuiltInName, BUILT_IN_NAMES) || ` Give a file, or ${BUILT_IN_NAMES.join(' or ')}.`;
  const text = builtIn
    ? `name: ${builtIn}\nextends: ${builtIn}\n`
    : await readTextFile('profile', fileOrBuiltInName, DEID_LIMITS.profileBytes, hint);
  return {
    text,
    profile: asUsage(ProfileError, () =>
      requireRealSalt(loadProfile(text, { fileName: fileOrBuiltInName }), fileOrBuiltInName),
    ),
  };
}

/** The table's text, checked against the profile. Without a file, checks that the profile needs none. */
export async function readLookupTableSource(
  file: string | undefined,
  profile: Profile,
): Promise<{ lookupTable?: string; reading?: LookupReading }> {
  if (file === undefined) {
    const [placeholder] = profile.placeholders.keys();
    if (placeholder)
      throw new UsageError(`The profile uses {{ ${placeholder} }}. Fill it with --lookup-table FILE.`);
    return {};
  }
  const bytes = await readSmallFile('lookup table', file, DEID_LIMITS.lookupTableBytes);
  try {
    const { text, notes } = looksLikeWorkbook(bytes)
      ? await readLookupWorkbook(profile, bytes, file)
      : { text: textOfFile('lookup table', file, bytes), notes: [] };
    return { lookupTable: text, reading: { ...validateLookupTable(profile, text, file), notes } };
  } catch (error) {
    throw error instanceof ProfileError ? new UsageError(error.message) : error;
  }
}

export function describeReading({ patients, columns, notes }: LookupReading): string[] {
  const quoted = (names: (string | null)[]): string =>
    names.flatMap((name) => (name ? `"${name}"` : [])).join(', ');
  const roles = Object.entries({
    'patient ID from': [columns.patient_id],
    'issuer from': [columns.issuer],
    'study code from': [columns.study_code],
    'placeholders from': columns.placeholders,
    'not used:': columns.unused,
  }).flatMap(([role, names]) => (quoted(names) ? `${role} ${quoted(names)}` : []));
  return [`The lookup table has ${countOf(patients, 'patient')}: ${roles.join('; ')}.`, ...notes];
}

export interface ProfileOptions {
  profile: string;
  lookupTable?: string;
}

/** Reads and checks what --profile and --lookup-table name. */
export async function readProfileOptions(
  options: ProfileOptions,
): Promise<{ text: string; profile: Profile; lookupTable?: string; reading?: LookupReading }> {
  const { text, profile } = await readProfileSource(options.profile);
  return { text, profile, ...(await readLookupTableSource(options.lookupTable, profile)) };
}
