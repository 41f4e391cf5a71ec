// Judges a DICOM header, by what the file and the site record and by what the source has.
import type { Intent } from '@larmor/deid';
import type { Concerns, Note } from '../concerns';
import type { FileRecord, Provenance } from '../provenance';
import type { Field } from '../read/field';
import type { Header } from '../read/header';
import type { Match, SourceIndex } from '../source/source-index';
import { dayOf, isHarmlessUid, isHash, isPlaceholder, isStudyCode } from './shapes';
import {
  KIND_OF_ROLE,
  MAY_BE_CODE,
  NOT_REPLACED,
  UID_NOT_REPLACED,
  UID_OF_SOURCE,
  type Place,
  type TextJudge,
} from './text-judge';

interface Subject extends Place {
  header: Header;
  record: FileRecord;
  match?: Match;
  shiftedDays: Set<string>;
}

/** One element's dates, in files that could each have come from several studies. */
interface Coincidences {
  field: Pick<Field, 'name' | 'role'>;
  isOnRecord: boolean;
  files: number;
  alike: number;
  examples: { path: string; value: string }[];
}

const SAME_AS_SOURCE = 'It has the same value as in the source.';
const CHANGING: (Intent | undefined)[] = [
  'replaced',
  'removed unless required',
  'hashed',
  'new UID',
  'shifted',
  'pseudonym',
];
/** They are of one visit, unless the image was derived later. */
const OF_THE_VISIT = ['StudyDate', 'SeriesDate', 'AcquisitionDate', 'ContentDate'];
/** The least that a built-in profile shifts by. */
const YEAR_MS = 365 * 86_400_000;

export class HeaderJudge {
  private readonly coincidences = new Map<string, Coincidences>();

  constructor(
    private readonly concerns: Concerns,
    private readonly text: TextJudge,
    private readonly provenance: Provenance,
    private readonly source?: SourceIndex,
  ) {}

  judge(path: string, header: Header, record: FileRecord, match?: Match): void {
    // After a built-in profile, an unknown word is one of its `keep-words`.
    const isUncleaned = !record.isLarmors || !record.codes.has('113100');
    const subject: Subject = {
      path,
      header,
      record,
      match,
      patient: match?.patient,
      shiftedDays: new Set(),
      isUncleaned,
    };
    // Dates come first, since a text may repeat one that was shifted.
    for (const field of header.fields) if (field.role.endsWith('date')) this.judgeDates(field, subject);
    if (!match) this.compareDates(subject);
    for (const field of header.fields) {
      if (field.role.endsWith('date')) continue;
      for (const value of field.values) {
        if (field.role === 'uid') this.judgeUid(field, value, subject);
        else if (field.role === 'age') this.text.judgeAge(field.name, value, path);
        else if (KIND_OF_ROLE[field.role]) this.judgeIdentity(field, value, subject);
        else this.text.judgeText(field, value, subject);
      }
    }
    if (record.isLarmors && header.dataSet.text('PatientIdentityRemoved') === 'NO') {
      const reason = 'The file records that the profile did not remove the patient’s identity.';
      this.concerns.add({ level: 'look', kind: 'coverage', where: 'PatientIdentityRemoved', reason }, path);
    }
    for (const [where, text] of header.unsafePrivate) {
      const what = text ? 'text or binary data' : 'numbers';
      const reason = `The block holds ${what} beyond what is known to be safe.`;
      this.concerns.add({ level: text ? 'finding' : 'look', kind: 'private', where, reason }, path, text);
    }
  }

  /**
   * Call once every header has been judged. A shifted date may happen to be another patient's real one, but if every
   * date of an element is in the source, none was shifted.
   */
  settle(): void {
    for (const { field, isOnRecord, files, alike, examples } of this.coincidences.values()) {
      const isKept = alike === files;
      if (isKept) this.provenance.countKept(field.name, files);
      else if (isOnRecord) continue;
      const reason = isKept
        ? SAME_AS_SOURCE
        : 'Some of its dates are in the source, which may be chance, as others are not.';
      const note: Note = {
        level: isKept ? 'finding' : 'look',
        kind: kindOfDate(field),
        where: field.name,
        reason,
      };
      examples.forEach(({ path, value }, at) => this.concerns.add(note, path, value, at === 0 ? alike : 0));
    }
  }

  private judgeIdentity(field: Field, value: string, subject: Subject): void {
    const { name: where, role } = field;
    const { path, header, record, match } = subject;
    const isPatients = where === 'PatientID' || where === 'PatientName';
    // A short number is a counter, unless it stands for the patient.
    if (isPlaceholder(value) || (!isPatients && /^\d{1,3}$/.test(value))) return;
    const kind = KIND_OF_ROLE[role]!;
    if (this.source?.hasValue(where, value))
      return this.concerns.add({ level: 'finding', kind, where, reason: SAME_AS_SOURCE }, path, value);
    if (this.text.findSource(field, value, subject)) return;

    const intent = intentOf(field, record);
    // The built-in profiles put one code in both.
    const isOurs =
      isPatients &&
      record.isLarmors &&
      header.dataSet.text('PatientIdentityRemoved') === 'YES' &&
      header.dataSet.text('PatientName') === header.dataSet.text('PatientID');
    if (intent !== 'kept') {
      if (
        intent === 'hashed' ||
        intent === 'pseudonym' ||
        isHash(value) ||
        (isOurs && /^\d{16}$/.test(value))
      )
        return this.text.allow(value);
      if (
        match ||
        isOurs ||
        intent === 'replaced' ||
        intent === 'removed unless required' ||
        isStudyCode(value) ||
        where.startsWith('ClinicalTrial')
      ) {
        this.text.allow(value);
        return this.concerns.add({ level: 'look', kind, where, reason: MAY_BE_CODE }, path, value);
      }
    }
    const reason = intent === 'kept' ? 'The profile leaves it as it is.' : NOT_REPLACED;
    this.concerns.add({ level: 'finding', kind, where, reason }, path, value);
  }

  private judgeUid(field: Field, value: string, { path, record, match }: Subject): void {
    const note = { kind: 'uid', where: field.name } as const;
    if (value.startsWith('1.2.840.10008.')) return;
    if (this.source?.hasUid(value))
      return this.concerns.add({ ...note, level: 'finding', reason: UID_OF_SOURCE }, path, value);
    if (isHarmlessUid(value)) return;
    if (match || CHANGING.includes(intentOf(field, record))) return this.text.allow(value);
    if (record.isLarmors || !record.codes.has('113100') || record.codes.has('113110'))
      return this.concerns.add({ ...note, level: 'finding', reason: UID_NOT_REPLACED }, path, value);
    this.text.allow(value);
    this.concerns.add(
      {
        ...note,
        level: 'look',
        reason: 'Another tool records that it replaced the UIDs. Only the source can confirm that.',
      },
      path,
      value,
    );
  }

  private judgeDates(field: Field, subject: Subject): void {
    const { name: where, role } = field;
    const { path, header, record, match, shiftedDays } = subject;
    const intent = intentOf(field, record);
    // The built-in profiles never shift a birth date.
    const isOnRecord = intent ? CHANGING.includes(intent) : record.datesAreShifted && role === 'date';
    const days = new Map<string, string>();
    for (const value of field.values) {
      const day = dayOf(value);
      if (day) days.set(day, value);
      else if (!/^[\d.-]*$/.test(value)) this.text.judgeText({ ...field, role: 'text' }, value, subject);
    }

    let isKept = false;
    for (const [day, value] of days) {
      const add = (level: Note['level'], reason: string): void =>
        this.concerns.add({ level, kind: kindOfDate(field), where, reason }, path, value);
      if (match?.study !== undefined && this.source!.hasDayInStudy(where, day, match.study)) {
        isKept = true;
        add('finding', SAME_AS_SOURCE);
      } else if (!match && !isOnRecord) {
        const noRecord =
          role === 'date' ? 'Nothing records that it was shifted.' : 'It has a date of birth or death.';
        add('finding', intent === 'kept' ? 'The profile leaves it as it is.' : noRecord);
      } else {
        const isUnsure = this.source !== undefined && match?.study === undefined;
        const isAlike = isUnsure && this.source.hasDayAtTime(where, day, header.dataSet.text('StudyTime'));
        if (isUnsure) this.countCoincidence(field, isOnRecord, isAlike && { path, value });
        if (role === 'birth-date' && !isAlike)
          add('look', 'It was changed, but gives the age to the day, and so any age over 89.');
        shiftedDays.add(day);
        this.text.allow(day);
      }
    }
    if (isKept) this.provenance.countKept(where, 1);
  }

  private countCoincidence(
    { name, role }: Field,
    isOnRecord: boolean,
    alike: false | { path: string; value: string },
  ): void {
    const key = `${isOnRecord} ${name}`;
    const tally = this.coincidences.get(key) ?? {
      field: { name, role },
      isOnRecord,
      files: 0,
      alike: 0,
      examples: [],
    };
    this.coincidences.set(key, tally);
    tally.files++;
    if (!alike) return;
    tally.alike++;
    if (tally.examples.length < 5 && !tally.examples.some(({ value }) => value === alike.value))
      tally.examples.push(alike);
  }

  /** A tool that shifts some dates and keeps others may still record that it shifted them. */
  private compareDates({ path, header: { dataSet, fingerprint }, shiftedDays }: Subject): void {
    if (!fingerprint.startsWith('image') || dataSet.text('ImageType')?.startsWith('DERIVED')) return;
    const dates = OF_THE_VISIT.flatMap((name) => {
      const day = dayOf(dataSet.text(name) ?? '');
      return day && shiftedDays.has(day)
        ? { name, day, time: Date.parse(day.replace(/(....)(..)/, '$1-$2-')) }
        : [];
    }).sort((a, b) => a.time - b.time);
    const [first, last] = [dates[0], dates.at(-1)];
    if (!first || !last || !(last.time - first.time >= YEAR_MS)) return;
    const reason =
      'It is a year or more after another date of the same image, so one of them may not have been shifted.';
    this.concerns.add(
      { level: 'look', kind: 'date', where: last.name, reason },
      path,
      `${last.day}, but ${first.name} is ${first.day}`,
    );
  }
}

function intentOf({ tag, vr, isNested = false }: Field, { intents }: FileRecord): Intent | undefined {
  return tag !== undefined && vr ? intents?.of(tag, vr, isNested) : undefined;
}

function kindOfDate({ role }: Pick<Field, 'role'>): 'date' | 'birth-date' {
  return role === 'birth-date' ? role : 'date';
}
