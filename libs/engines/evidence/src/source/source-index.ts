// The identifiers of the source, as hashes. A search costs the same however many patients there are.
import type { FindingKind } from '@larmor/free-text';
import { dayOf, isPlaceholder, withoutDecimals } from '../judge/shapes';
import { isOrdinary, Memo, partsOfText, type TextParts } from '../judge/text-parts';
import { SCAN_LIMITS } from '../limits';
import type { Field, Role } from '../read/field';
import type { Header } from '../read/header';
import type { Listener } from '../read/read-items';
import type { Volume } from '../read/sidecars';
import type { NotScanned } from '../report';
import { Hash, HashTable, keyOf } from './hash-table';
import { isUnspaced, spellingsOf, squeeze } from './spellings';

/** The file of the source that a scanned file came from. Its study and patient are unknown when several are alike. */
export interface Match {
  study?: number;
  patient?: number;
}

export interface Occurrence {
  /** The element, column or key of the source that has it. */
  from: string;
  /** Not an ordinary word, nor short enough to be chance. */
  isSure: boolean;
}

const NOBODY = 0;
const SEVERAL = -1;
/** Flags of a term, beside the number of the name that it was under. */
const [WEAK, NAME, PLACE, FLAGS] = [1, 2, 4, 8];
const [LONGEST_TERM, MOST_COMPARED] = [64, 16];
/** Shorter numbers turn up by chance: in text, and among the parameters of a private block. */
const SHORTEST_NUMBER = { text: 5, data: 7 };
/** Shorter names turn up by chance inside other words: the patient's own, and anybody's. */
const SHORTEST_IN_WORD = { own: 5, any: 8 };
const SOUGHT: Role[] = ['name', 'id', 'contact', 'institution', 'device'];
/** What free text has that is distinctive enough to be sought without its context. */
const SOUGHT_IN_TEXT: Partial<Record<FindingKind, RegExp>> = {
  name: /^[\p{L} .,'^_-]{4,}$/u,
  number: /\d{7}/,
  phone: /./,
  email: /./,
  address: /\d.* \p{L}{3}/u,
};

export class SourceIndex implements Listener {
  files = 0;
  patients = 0;
  unreadFiles = 0;
  deidentifiedFiles = 0;
  /** Whether the site knows that a profile made the item that is being read. */
  isFromProfile = false;
  /** The elements that have a value in some file. */
  readonly elements = new Map<string, Omit<Field, 'values'>>();
  private readonly table = new HashTable(SCAN_LIMITS.sourceEntries);
  private readonly names: string[] = [];
  private readonly numberOfName = new Map<string, number>();
  private readonly patientOfStudy: number[] = [NOBODY];
  private readonly found = new Memo<Occurrence[]>();

  constructor(private readonly onUnread?: (problem: NotScanned) => void) {}

  get isWhole(): boolean {
    return !this.table.hasOverflowed;
  }

  header(_: string, { dataSet, fields, fingerprint }: Header): void {
    this.files++;
    if (this.isFromProfile || dataSet.text('PatientIdentityRemoved') === 'YES') this.deidentifiedFiles++;
    const [id, name, studyUid] = ['PatientID', 'PatientName', 'StudyInstanceUID'].map((key) =>
      dataSet.text(key),
    );
    const patient = this.numberOf(keyOf('patient', id ?? '', name ?? ''), () => ++this.patients);
    const study = this.numberOf(
      keyOf('study', patient, studyUid ?? '', dataSet.text('StudyDate') ?? ''),
      () => this.patientOfStudy.push(patient) - 1,
    );
    const earlier = this.table.get(keyOf(fingerprint));
    this.table.set(keyOf(fingerprint), earlier === undefined || earlier === study ? study : SEVERAL);

    for (const field of fields) {
      const { values, ...about } = field;
      if (values.size > 0 && this.elements.size < SCAN_LIMITS.names) this.elements.set(field.name, about);
      for (const key of keysOfValues(field)) this.table.set(key);
      if (field.role === 'date' || field.role === 'birth-date')
        for (const day of [...values].flatMap((value) => dayOf(value) ?? [])) {
          this.table.set(keyOf('in study', field.name, day, study));
          this.table.set(keyOf('at time', field.name, day, timeOf(dataSet.text('StudyTime'))));
        }
      this.learn(field, patient);
    }
  }

  volume(path: string, { fields }: Volume): void {
    this.files++;
    this.fields(path, fields);
  }

  fields(_: string, fields: Field[], format?: string): void {
    if (format === 'sidecars' || format === 'tables') this.files++;
    for (const field of fields) this.learn(field, NOBODY);
  }

  unread(problem: NotScanned, level: string): void {
    if (level === 'look') return void this.files++;
    this.unreadFiles++;
    this.onUnread?.(problem);
  }

  match({ fingerprint }: Header): Match | undefined {
    const study = this.table.get(keyOf(fingerprint));
    if (study === undefined) return undefined;
    return study === SEVERAL ? {} : { study, patient: this.patientOfStudy[study] };
  }

  /** Whether the source has all of these values in the same element. */
  hasAll(field: Field): boolean {
    return keysOfValues(field).every((key) => this.table.has(key));
  }

  hasValue(name: string, value: string): boolean {
    return this.table.has(keyOf('value', name, value));
  }

  hasUid(uid: string): boolean {
    return this.table.has(keyOf('uid', uid));
  }

  hasDayInStudy(name: string, day: string, study: number): boolean {
    return this.table.has(keyOf('in study', name, day, study));
  }

  /** In the same element of any study that began at this time of day. */
  hasDayAtTime(name: string, day: string, studyTime: string | undefined): boolean {
    const time = timeOf(studyTime);
    return time ? this.table.has(keyOf('at time', name, day, time)) : this.hasValue(name, day);
  }

  /** The name under which the patient, or else anybody, has the date. */
  nameOfDay(day: string, patient = NOBODY): string | undefined {
    const number = this.table.get(keyOf('day', day, patient));
    return number === undefined ? undefined : this.names[number];
  }

  /** The source's names, IDs and the like in a text. A machine's text is searched only for the patient's own. */
  search(parts: TextParts, role: Role, patient = NOBODY): Occurrence[] {
    const isMachines = role === 'fixed' || role === 'data';
    // Among thousands of patients, somebody is called White or Baker. That says nothing of white matter, or of a cyst.
    const readsAsName = (term: string): boolean =>
      SOUGHT.includes(role) ||
      parts.hits(role !== 'description').some(({ text }) => {
        const hit = squeeze(text).text;
        return hit.includes(term) || (hit.length > 2 && term.includes(hit));
      });
    return this.found.of(`${patient} ${role} ${parts.plain}`, () =>
      spellingsOf(withoutDecimals(parts.plain))
        .flatMap((text) => this.occurrences(text, role, patient))
        .flatMap(({ term, entry, isOwn }) => {
          // A station is often named after its model.
          if (role === 'fixed' && entry & PLACE) return [];
          const isSure = !(entry & WEAK) && (isOwn || !(entry & NAME) || readsAsName(term));
          const counts = isOwn || patient === NOBODY ? isSure || !isMachines : isSure && !isMachines;
          return counts ? { from: this.names[Math.floor(entry / FLAGS)]!, isSure } : [];
        }),
    );
  }

  private occurrences(
    original: string,
    role: Role,
    patient: number,
  ): { term: string; entry: number; isOwn: boolean }[] {
    const { text, breaks } = squeeze(original);
    const found = [];
    for (let start = 0; start < text.length; start++) {
      // Only names are sought inside words.
      if (!breaks[start] && text[start]! <= '9') continue;
      const hash = new Hash();
      for (let end = start + 1, words = 0; end <= Math.min(text.length, start + LONGEST_TERM); end++) {
        hash.add(text.charCodeAt(end - 1));
        if (breaks[end]) words++;
        const isWhole = breaks[start] && breaks[end];
        if (!breaks[start] && words > 0 && !breaks[end]) break;
        if (!isWhole && end - start < SHORTEST_IN_WORD.own) continue;
        const anybodys = this.table.get(hash.key());
        if (anybodys === undefined) continue;

        const own = patient === NOBODY ? undefined : this.table.get(hash.key(patient));
        const [entry, term] = [own ?? anybodys, text.slice(start, end)];
        if (
          /^\d+$/.test(term) &&
          (term.length < SHORTEST_NUMBER[role === 'data' ? 'data' : 'text'] || words * 2 > term.length)
        )
          continue;
        if (!isWhole) {
          const isLongEnough = own !== undefined || term.length >= SHORTEST_IN_WORD.any;
          const around = text.slice(breaks.lastIndexOf(true, start), breaks.indexOf(true, end));
          const isInOneWord = words <= Number(breaks[end] ?? 0);
          if (entry % FLAGS !== NAME || !isLongEnough || !isInOneWord || isOrdinary(around)) continue;
        }
        found.push({ term, entry, isOwn: own !== undefined });
      }
    }
    return found;
  }

  private learn({ name, role, values }: Field, patient: number): void {
    if (['text', 'fixed', 'data', 'other', 'age'].includes(role)) return;
    for (const value of values) {
      if (role === 'uid') {
        this.table.set(keyOf('uid', value));
        continue;
      }
      const seen = keyOf(
        'learnt',
        name,
        role.endsWith('date') ? value.slice(0, 11).replace(/^(\d{8}).*/, '$1') : value,
        patient,
      );
      if (this.table.has(seen) || isPlaceholder(value)) continue;
      const parts = partsOfText(value);
      // A file that is named after its UID would otherwise cost an entry for nothing.
      if (parts.uids.length === 0) this.table.set(seen);
      const number = this.numberOfField(name, role);
      for (const day of parts.dates.flatMap(({ readings }) => readings))
        for (const owner of [NOBODY, patient])
          if (role === 'birth-date' || !this.table.has(keyOf('day', day, owner)))
            this.table.set(keyOf('day', day, owner), number);

      if (role === 'name') this.addName(value, number, patient);
      else if (SOUGHT.includes(role)) this.addCode(value, role, number, patient);
      else if (role === 'description')
        for (const { kind, text } of parts.hits())
          if (SOUGHT_IN_TEXT[kind]?.test(text) && !isOrdinary(text))
            this.addTerm(text, number, NOBODY, kind === 'name' ? NAME : 0);
    }
  }

  private addName(value: string, number: number, patient: number): void {
    for (const group of value.split('=')) {
      const components = group.split('^').slice(0, 3);
      const words = components.flatMap((component) => component.split(/[\s_,.-]+/));
      const [family = '', given = ''] = components.length > 1 ? components : words;
      for (const term of new Set([...components, ...words]))
        if (!isPlaceholder(term))
          this.addTerm(
            term,
            number,
            patient,
            isOrdinary(term) || (term.length < 3 && !isUnspaced(term)) ? WEAK : NAME,
          );
      if (!family || !given) continue;

      for (const term of [`${family} ${given}`, `${given} ${family}`])
        this.addTerm(term, number, patient, isOrdinary(term) ? WEAK : NAME);
    }
  }

  private addCode(value: string, role: Role, number: number, patient: number): void {
    const { text } = squeeze(value);
    if (text.length < 3) return;
    const isShort = text.length < SHORTEST_NUMBER.text && role !== 'institution';
    const isWords = !/\d{3}/.test(text) && isOrdinary(value);
    if (isWords && role !== 'id') return;
    const isPlace = role === 'institution' || role === 'device';
    this.addTerm(value, number, patient, (isShort || isWords ? WEAK : 0) | (isPlace ? PLACE : 0));
    if (isPlace) return;
    // The number without its prefix or its leading zeros, and a phone number without its country.
    const digits = role === 'contact' ? [text.replace(/\D/g, '').slice(-10)] : (value.match(/\d{6,}/g) ?? []);
    for (const run of digits.flatMap((each) => [each, each.replace(/^0+/, '')]))
      if (run.length >= (role === 'contact' ? 9 : 6) && partsOfText(run).dates.length === 0)
        this.addTerm(run, number, patient, 0);
  }

  private addTerm(term: string, number: number, patient: number, flags: number): void {
    for (const spelling of spellingsOf(term)) {
      const { text } = squeeze(spelling);
      if (text.length < 2) continue;
      const hash = Hash.of(text.slice(0, LONGEST_TERM));
      for (const key of [hash.key(), hash.key(patient)]) {
        const earlier = this.table.get(key);
        if (earlier === undefined || (earlier & WEAK && !(flags & WEAK)))
          this.table.set(key, number * FLAGS + flags);
      }
    }
  }

  private numberOf(key: number, next: () => number): number {
    const number = this.table.get(key) ?? next();
    this.table.set(key, number);
    return number;
  }

  /** A column's name or a key may itself be an identifier, and the report shows nothing that only the source has. */
  private numberOfField(name: string, role: Role): number {
    const isOurName = this.elements.has(name) || /^(subject|session)\.\w+$/.test(name);
    const shown = role === 'description' ? 'free text' : isOurName ? name : 'sidecars or tables';
    if (!this.numberOfName.has(shown)) this.numberOfName.set(shown, this.names.push(shown) - 1);
    return this.numberOfName.get(shown)!;
  }
}

/** Cut to what does not differ from one image to the next, and to the start of a long list. */
function keysOfValues({ name, role, vr, values }: Field): number[] {
  const keys: number[] = [];
  for (const value of values) {
    if (role === 'data' && keys.length === MOST_COMPARED) break;
    const kept = role.endsWith('date') ? (dayOf(value) ?? value) : vr === 'TM' ? value.slice(0, 4) : value;
    keys.push(role === 'uid' ? keyOf('uid', value) : keyOf('value', name, kept));
  }
  return keys;
}

function timeOf(studyTime = ''): string {
  return /^[0.:]*$/.test(studyTime) ? '' : studyTime;
}
