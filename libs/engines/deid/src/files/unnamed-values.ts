// Under a built-in profile, searches the columns and keys that no field names, since those are written as they came.
import { findIdentifiers, type FindingKind } from '@larmor/free-text';
import { formatCount } from '@larmor/text';
import { DeidHold } from '../errors';
import { foldColumn, isPatientIdColumn } from '../profile/lookup-table';

/** How R, pandas, BIDS and spreadsheets write a value that is missing. */
export const MISSING = /^\s*(#?N\/?A|NaN|NaT|null|none|-|\.)\s*$/i;

const IN_WORDS: Record<FindingKind, string> = {
  name: 'a name',
  date: 'a date',
  number: 'an ID',
  phone: 'a phone number',
  email: 'an e-mail address',
  url: 'a web address',
  address: 'an address',
  institution: 'an institution',
  age: 'an age over 89',
  unknown: 'a word that may be a name',
};

/** Under these names, as `foldColumn` gives them, a short number or an ordinary word identifies too. */
const BY_NAME: [RegExp, FindingKind][] = [
  [/^((patients?|first|last|middle|given|family|full|maiden|sur|fore)name|initials)$/, 'name'],
  [/^(dob|dateofbirth)$|birth(date|day)$/, 'date'],
  [/^(ssn|accession(number|no)?|(medicalrecord|nhs|hospital)(number|no))$/, 'number'],
  [/^(patient)?(address|street|zip(code)?|post(al)?code)$/, 'address'],
];
const FULL_NAME = /^\p{L}[\p{L}'-]+[ ^,]+\p{L}[\p{L}'-]+$/u;
const AGE = /^(patients?)?age(at\w+|(in)?years?)?$/;
const MACHINES = /version|software|manufacturer|coil|sequence|imagetype|kernel|scanoptions|^shim/;
/** A longer whole number may be an ID or a date, and one with a long whole part a time stamp. */
const MEASUREMENT = /^[+-]?(\d{1,5}|\d{0,7}[.,]\d+)(e[+-]?\d+)?$|^(true|false)$/i;
const [OLDEST_SHOWN, SHORTEST_ID, MOST_PLACES, PLACES_SHOWN, MOST_REMEMBERED] = [90, 4, 1000, 10, 10_000];

export class UnnamedValues {
  private readonly found = new Map<string, FindingKind>();
  private readonly remembered = new Map<string, FindingKind | undefined>();

  constructor(
    private readonly keptWords: ReadonlySet<string>,
    private readonly isStudyCode: (value: string) => boolean,
  ) {}

  /** `place` goes into the message, so it must have been through `mayShow`. */
  check(place: string, name: string, value: string, patientId = ''): void {
    const text = value.trim();
    if (!text || MISSING.test(text) || this.found.has(place) || this.found.size >= MOST_PLACES) return;
    if (text !== patientId && this.isStudyCode(text)) return;
    const folded = foldColumn(name);
    const hasId = patientId.length >= SHORTEST_ID && text.split(/[^\p{L}\d-]+/u).includes(patientId);
    const kind =
      hasId || isPatientIdColumn(name)
        ? 'number'
        : AGE.test(folded) && parseInt(text, 10) > OLDEST_SHOWN
          ? 'age'
          : (BY_NAME.find(([pattern]) => pattern.test(folded))?.[1] ??
            this.kindIn(text, MACHINES.test(folded)));
    if (kind) this.found.set(place, kind);
  }

  /** A column's name or a key is written too, and may itself be a patient's name or ID. */
  checkName(place: string, name: string, holdsRecord = false): void {
    const kind = this.kindIn(name, false);
    // Many measures have a name that no list knows, or are named after somebody.
    if (kind === 'unknown' || (kind === 'name' && !holdsRecord && !FULL_NAME.test(name))) return;
    if (kind && this.found.size < MOST_PLACES) this.found.set(place, kind);
  }

  mayShow(name: string): boolean {
    return name.length > 0 && name.length <= 64 && !this.kindIn(name, false);
  }

  /** Throws DeidHold, unless a person has released the file. */
  settle(section: string, isReleased: boolean, warnings: Set<string>): void {
    if (this.found.size === 0) return;
    const places = [...this.found]
      .slice(0, PLACES_SHOWN)
      .map(([place, kind]) => `${place} (${IN_WORDS[kind]})`);
    if (this.found.size > PLACES_SHOWN)
      places.push(`and ${formatCount(this.found.size - PLACES_SHOWN)} more`);
    const finding = `What no field names seems to identify: ${places.join(', ')}.`;
    if (isReleased) return void warnings.add(`${finding} It was released as it is.`);
    throw new DeidHold(
      'identifier-remains',
      `${finding} Give each a field under "${section}:", such as "remove" or "increment-date", or "keep" if it is meant to stay.`,
    );
  }

  private kindIn(text: string, isTechnical: boolean): FindingKind | undefined {
    if (MEASUREMENT.test(text)) return undefined;
    const key = `${Number(isTechnical)}${text}`;
    if (this.remembered.has(key)) return this.remembered.get(key);
    const kinds = findIdentifiers(text, { isTechnical, keptWords: this.keptWords }).map(({ kind }) => kind);
    const kind = kinds.find((each) => each !== 'unknown') ?? kinds[0];
    if (this.remembered.size >= MOST_REMEMBERED) this.remembered.clear();
    this.remembered.set(key, kind);
    return kind;
  }
}
