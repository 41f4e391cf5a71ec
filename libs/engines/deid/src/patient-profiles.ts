// The profile as it applies to each patient, which with a lookup table may differ from one to the next.
import { Keys } from './actions/keys';
import { DicomRules } from './dicom/dicom-rules';
import { DeidError, DeidHold, ProfileError } from './errors';
import { LookupTable, type LookupRow } from './profile/lookup-table';
import type { Profile } from './profile/profile';
import { needsSecret } from './profile/secrets';

interface Prepared {
  profile: Profile;
  rules?: DicomRules;
}

/** What the lookup table says of a patient. Nothing, without one. */
type Listing = Partial<Pick<LookupRow, 'studyCode' | 'person'>>;

const MAX_PREPARED = 64;

export class PatientProfiles {
  readonly keys: Keys;
  readonly table?: LookupTable;
  private looseIds?: Set<string>;
  private studyCodes?: Set<string>;
  private readonly prepared = new Map<LookupRow | undefined, Prepared>();

  constructor(
    readonly profile: Profile,
    secret: Buffer,
    lookupTable: string | undefined,
  ) {
    if (secret.length === 0 && needsSecret(profile)) throw new RangeError('This profile needs a secret.');
    this.keys = new Keys(secret);
    this.table = lookupTable === undefined ? undefined : new LookupTable(profile, lookupTable);
    const [placeholder] = profile.placeholders.keys();
    if (placeholder && !this.table)
      throw new ProfileError('profile', [
        { message: `{{ ${placeholder} }} needs a lookup table to fill it.` },
      ]);
  }

  /** Throws DeidHold for a patient whom the lookup table does not list. */
  of(patientId: string | undefined, issuer?: string): Prepared & Listing {
    const row = this.table?.find(patientId ?? '', issuer);
    if (this.table && !row) throw new DeidHold('unlisted-patient', this.whyUnlisted(patientId ?? '', issuer));

    const key = this.profile.placeholders.size > 0 ? row : undefined;
    let prepared = this.prepared.get(key);
    if (!prepared) {
      const profile = key ? this.fill(key) : this.profile;
      prepared = { profile, rules: profile.dicom && new DicomRules(profile.dicom, this.keys) };
      if (this.prepared.size >= MAX_PREPARED) this.prepared.clear();
      this.prepared.set(key, prepared);
    }
    return row ? { ...prepared, studyCode: row.studyCode, person: row.person } : prepared;
  }

  /** What tells a listed patient's row from the ID's others, if it goes by the issuer and has its study code to itself. */
  ownRowOf(patientId: string | undefined, issuer?: string): string | undefined {
    const rows = this.table?.rowsWith(patientId ?? '') ?? [];
    const row = this.table?.find(patientId ?? '', issuer);
    if (!row || (rows.length === 1 && !row.issuer)) return undefined;
    return rows.some((other) => other !== row && other.studyCode === row.studyCode)
      ? undefined
      : `issuer ${row.issuer}`;
  }

  /** For a table or JSON file, which need not say whose data it is. */
  ofRecord(patientId: string | undefined, issuer?: string): { profile: Profile } & Listing {
    if (patientId !== undefined) return this.of(patientId, issuer);
    if (this.profile.placeholders.size === 0) return { profile: this.profile };
    throw new DeidError("It has no PatientID column or key, so the profile's placeholders cannot be filled.");
  }

  isStudyCode(value: string): boolean {
    this.studyCodes ??= new Set(this.table?.rows.map(({ studyCode }) => studyCode));
    return this.studyCodes.has(value);
  }

  private whyUnlisted(patientId: string, issuer?: string): string {
    if (this.table!.rowsWith(patientId).length > 0)
      return issuer?.trim()
        ? 'Its PatientID is in the lookup table only with another issuer. Add a row with its IssuerOfPatientID.'
        : 'The lookup table has its PatientID under several issuers, and it names none. Add a row with an empty issuer.';
    const loosely = (id: string): string => id.replace(/^0+/, '').toLowerCase();
    this.looseIds ??= new Set(this.table!.rows.map((row) => loosely(row.patientId)));
    return this.looseIds.has(loosely(patientId))
      ? 'Its PatientID is in the lookup table only with other leading zeros or letter case. Correct the table.'
      : 'Its PatientID is not in the lookup table. Add the patient. Then on a site, "larmor import resolve ID --accept" is enough; on your computer, run again.';
  }

  private fill(row: LookupRow): Profile {
    try {
      return this.profile.fill(row.lookUp);
    } catch (error) {
      if (!(error instanceof ProfileError)) throw error;
      throw new DeidError(
        `Line ${row.line} of the lookup table does not fit the profile. ${error.problems[0]?.message}`,
      );
    }
  }
}
