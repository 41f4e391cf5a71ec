// What a file says of who its patient is, as keyed hashes.
import type { Deidentifier, Listing } from '@larmor/deid';
import type { DataSet } from '@larmor/dicom';
import { createHmac } from 'node:crypto';
import { hashName, type HashedName } from './hashed-name';

export const TRAITS = ['issuer', 'authority', 'birth', 'sex'] as const;
export type Trait = (typeof TRAITS)[number];

/** The files of one study nearly always share one. A trait that is empty is left out. */
export interface Sighting extends Partial<Record<Trait, string>> {
  id: string;
  /** Of the PatientID. */
  patient: string;
  study: string;
  names: HashedName[];
  /** What would set its pseudonym apart, were it another person. Known once a profile has seen it, as is the next. */
  mark?: string;
  listing?: Pick<Listing, 'ownRow'>;
}

/** PatientID, StudyInstanceUID, PatientName, IssuerOfPatientID, PatientBirthDate and PatientSex. */
const TAGS = [0x00100020, 0x0020000d, 0x00100010, 0x00100021, 0x00100030, 0x00100040];
const [ISSUER_QUALIFIERS, UNIVERSAL_ENTITY_ID] = [0x00100024, 0x00400032];
/** What systems write when they must have a date and know none. */
const NO_BIRTH_DATE = /^(0|9|1[0-7]|18000101|18581117|1899123[01]|190[01]0101)/;
const NO_ISSUER = /^(unknown|none|null|na)?$/;
const MOST_REMEMBERED = 1024;

export class SightingReader {
  private readonly remembered = new Map<string, Sighting>();

  constructor(
    private readonly key: (...parts: string[]) => string,
    private readonly deidentifier?: Deidentifier,
    private readonly options: { isByStudyCode?: boolean } = {},
  ) {}

  /** From the header as it came. None without a PatientID, since a pseudonym then follows from the name and birth date. */
  read(header: DataSet, listing?: Listing): Sighting | undefined {
    const values = TAGS.map((tag) => header.text(tag) ?? '');
    if (!values[0]) return undefined;
    values.push(header.items(ISSUER_QUALIFIERS)[0]?.text(UNIVERSAL_ENTITY_ID) ?? '');
    const text = [...values, listing?.studyCode].join('\0');
    if (!this.remembered.has(text)) {
      if (this.remembered.size >= MOST_REMEMBERED) this.remembered.clear();
      this.remembered.set(text, this.hashed(values, listing));
    }
    return this.remembered.get(text);
  }

  private hashed(values: string[], listing?: Listing): Sighting {
    const [id = '', study = '', name = '', issuer = '', birthDate = '', sex = '', authority = ''] = values;
    const patient = listing && this.options.isByStudyCode ? [id, listing.studyCode] : [id];
    // A key for each ID, so that nobody can see which patients share a sex or a name.
    const key = this.key('traits', ...patient);
    const hash = (text: string): string =>
      createHmac('sha256', key).update(text).digest().toString('base64url', 0, 6);
    const birth = birthDate.replace(/\D/g, '');
    const traits: Record<Trait, string | undefined> = {
      issuer: plain(issuer).replace(NO_ISSUER, ''),
      authority: authority.toLowerCase(),
      birth: birth.length === 8 && !NO_BIRTH_DATE.test(birth) ? birth : '',
      sex: /^[mf]/.exec(sex.toLowerCase())?.[0],
    };
    return {
      id: this.key('sighting', ...values),
      patient: this.key('patient', ...patient),
      study: hash(`study ${study}`),
      names: plain(name) === plain(id) ? [] : hashName(name, hash),
      ...Object.fromEntries(
        TRAITS.flatMap((trait) => (traits[trait] ? [[trait, hash(`${trait} ${traits[trait]}`)]] : [])),
      ),
      mark: this.deidentifier?.keyedHash(
        'person',
        id,
        plain(name),
        ...TRAITS.map((each) => traits[each] ?? ''),
      ),
      listing: listing && { ownRow: listing.ownRow && hash(`row ${listing.ownRow}`) },
    };
  }
}

function plain(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\d]/gu, '');
}
