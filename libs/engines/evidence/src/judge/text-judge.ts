// Judges free text, and whatever is outside a DICOM header: labels, names, sidecars and tables.
import type { FindingKind } from '@larmor/free-text';
import type { Concerns, Note } from '../concerns';
import { detached, type Field, type Role } from '../read/field';
import type { ConcernKind } from '../report';
import type { SourceIndex } from '../source/source-index';
import { isDummyDay, isHarmlessUid, isHash, isPlaceholder, isStudyCode } from './shapes';
import { Memo, partsOfText, type TextParts } from './text-parts';

/** Where a value is. */
export interface Place {
  path: string;
  /** Of the source, where the file is matched to one. */
  patient?: number;
  /** Set in a DICOM header: its dates that were shifted. */
  shiftedDays?: Set<string>;
  /** Set in a header whose text nothing is known to have cleaned. */
  isUncleaned?: boolean;
}

interface Doubt {
  note: Note;
  path: string;
  value: string;
  /** It is dropped if the headers turn out to have any of these as a shifted date or a study code. */
  unless: string[];
  files: number;
}

export const KIND_OF_ROLE: Partial<Record<Role, ConcernKind>> = {
  name: 'name',
  id: 'id',
  contact: 'contact',
  institution: 'institution',
  device: 'device',
};

export const NOT_REPLACED = 'It has a value that is neither a pseudonym nor a placeholder.';
export const MAY_BE_CODE =
  'It may be a study code or a replacement. Check that it says nothing of the person.';
export const UID_OF_SOURCE = 'It has a UID of the source.';
export const UID_NOT_REPLACED = 'It has a UID that is not of a form that a profile gives.';

const SOUNDS_LIKE: Record<Exclude<FindingKind, 'unknown'>, string> = {
  name: 'a name',
  date: 'a date',
  number: 'an ID or a record number',
  phone: 'a phone number',
  email: 'an e-mail address',
  url: 'a web address',
  address: 'an address',
  institution: 'an institution',
  age: 'an age over 89',
};
const [MOST_DOUBTS, MOST_HARMLESS] = [50_000, 1_000_000];
const OLDEST_SHOWN = 90;

export class TextJudge {
  private readonly parts = new Memo<TextParts>();
  private readonly doubts = new Map<string, Doubt>();
  private readonly harmless = new Set<string>();

  constructor(
    private readonly concerns: Concerns,
    private readonly source?: SourceIndex,
  ) {}

  /** A shifted date or a study code from a header, which labels and sidecars may then repeat. */
  allow(value: string): void {
    if (!this.harmless.has(value) && this.harmless.size < MOST_HARMLESS) this.harmless.add(detached(value));
  }

  /** A field that is not in a DICOM header. */
  judgeOutside(field: Field, path: string): void {
    const { name: where, role } = field;
    const kind = KIND_OF_ROLE[role];
    for (const value of field.values) {
      if (isPlaceholder(value)) continue;
      if (role === 'age') this.judgeAge(where, value, path);
      else if (role === 'birth-date') {
        const unless = this.partsOf(value).dates.flatMap(({ readings }) => readings);
        if (/\d.*\d{4}|\d{4}.*\d|\d\/\d/.test(value) && !unless.some(isDummyDay))
          this.doubt(
            { level: 'finding', kind: 'birth-date', where, reason: 'It has a date of birth.' },
            path,
            value,
            unless,
          );
      } else if (!kind) this.judgeText(field, value, { path });
      else if (!this.findSource(field, value, { path }) && !isHash(value)) {
        const isCode = isStudyCode(value);
        const reason = isCode ? MAY_BE_CODE : NOT_REPLACED;
        this.doubt({ level: isCode ? 'look' : 'finding', kind, where, reason }, path, value, [value]);
      }
    }
  }

  /** A profile writes 90 for every age over 89. */
  judgeAge(where: string, value: string, path: string): void {
    const years = Number(/^\s*(\d{2,3})(?:[.,]\d+)?\s*(?:y[a-z/. ]*)?$/i.exec(value)?.[1]);
    if (years > OLDEST_SHOWN && (years < 130 || /y/i.test(value)))
      this.concerns.add(
        { level: 'finding', kind: 'age', where, reason: 'So high an age is rare enough to identify.' },
        path,
        value,
      );
  }

  judgeText(field: Field, value: string, place: Place): void {
    const { name: where, role } = field;
    const { path } = place;
    if (role === 'other' || (!this.source && (role === 'fixed' || (role === 'data' && place.shiftedDays))))
      return;
    const parts = this.partsOf(value);
    const isMachines = role === 'fixed' || role === 'data';
    const isFromSource = this.findSource(field, value, place);
    for (const uid of parts.uids) {
      if (isHarmlessUid(uid)) continue;
      if (this.source?.hasUid(uid))
        this.concerns.add({ level: 'finding', kind: 'uid', where, reason: UID_OF_SOURCE }, path, uid);
      else if (!isMachines)
        this.doubt({ level: 'finding', kind: 'uid', where, reason: UID_NOT_REPLACED }, path, uid, [uid]);
    }
    this.judgeDates(field, value, parts, place);
    if (isMachines || isFromSource) return;

    for (const { kind, text } of parts.hits(role === 'text')) {
      const word = value.split(/[\s_/.]+/).find((each) => each.includes(text)) ?? text;
      const unless = [value, text, word];
      if (kind === 'unknown') {
        const reason = 'A word that no list knows may be a name.';
        const level = place.isUncleaned ? 'finding' : 'look';
        if (role === 'description') this.doubt({ level, kind: 'words', where, reason }, path, text, unless);
        continue;
      }
      // A number on its own in a table may be a measurement, and a project is not named after a patient.
      const isUnsure =
        where.startsWith('project.') ||
        (kind === 'number' &&
          (isStudyCode(word) || (/^(column|text)/.test(where) && /^[\d\s.+-]{1,6}$/.test(value))));
      const note: Note = {
        level: isUnsure ? 'look' : 'finding',
        kind: 'text',
        where,
        reason: `It seems to hold ${SOUNDS_LIKE[kind]}.`,
      };
      this.doubt(note, path, excerpt(value, text), unless);
    }
  }

  /** Whether it surely holds one of the source's names, IDs or the like. */
  findSource({ name: where, role }: Field, value: string, { path, patient }: Place): boolean {
    const found = this.source?.search(this.partsOf(value), role, patient) ?? [];
    // Where a name or an ID belongs, an ordinary word is one too.
    const sure = found.find(({ isSure }) => isSure || role === 'name');
    const [first] = found;
    if (sure)
      this.concerns.add(
        {
          level: 'finding',
          kind: 'source',
          where,
          reason: `It holds an identifier from the source’s ${sure.from}.`,
        },
        path,
        value,
      );
    else if (first && role === 'description') {
      const reason = `It holds something from the source’s ${first.from}, which is also an ordinary word or short enough to be chance.`;
      this.concerns.add({ level: 'look', kind: 'source', where, reason }, path, value);
    }
    return sure !== undefined;
  }

  /** Call once every header has been judged. */
  settle(): void {
    for (const doubt of this.doubts.values()) this.report(doubt);
    this.doubts.clear();
  }

  private judgeDates({ name: where, role }: Field, value: string, { dates }: TextParts, place: Place): void {
    const { path, patient, shiftedDays } = place;
    for (const { text, readings } of dates) {
      if (readings.some((day) => isDummyDay(day) || shiftedDays?.has(day))) continue;
      const from = readings.map((day) => this.source?.nameOfDay(day, patient)).find(Boolean);
      // Versions and parameters may look like dates.
      if (!from && (role === 'fixed' || (role === 'data' && (shiftedDays || where === 'unknown format'))))
        continue;
      const note: Note = from
        ? {
            level: 'finding',
            kind: 'source',
            where,
            reason: `It holds a date from the source’s ${from}.`,
          }
        : {
            level: where.startsWith('project.') ? 'look' : 'finding',
            kind: 'date',
            where,
            reason: 'It holds a date that is not known to have been shifted.',
          };
      if (shiftedDays) this.concerns.add(note, path, excerpt(value, text));
      else this.doubt(note, path, excerpt(value, text), readings);
    }
  }

  private doubt(note: Note, path: string, value: string, unless: string[]): void {
    if (unless.some((each) => this.harmless.has(each))) return;
    const key = [note.where, note.reason, ...unless].join('\0').slice(0, 1024);
    const known = this.doubts.get(key);
    if (known) return void known.files++;
    const kept = unless.filter((each) => each.length <= 64).map(detached);
    const doubt = { note, path, value: detached(value), unless: kept, files: 1 };
    if (this.doubts.size < MOST_DOUBTS) this.doubts.set(detached(key), doubt);
    else this.report(doubt);
  }

  private report({ note, path, value, unless, files }: Doubt): void {
    if (!unless.some((each) => this.harmless.has(each))) this.concerns.add(note, path, value, files);
  }

  private partsOf(value: string): TextParts {
    return this.parts.of(value, partsOfText);
  }
}

function excerpt(text: string, part: string): string {
  const start = Math.max(0, text.indexOf(part) - 60);
  return text.length <= 200 ? text : `${start > 0 ? '…' : ''}${text.slice(start, start + 180)}…`;
}
