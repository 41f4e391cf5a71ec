// Decides on the values of content items (PS3.3 C.17.3 and 10.2), wherever they are.
// No item is ever removed, so the tree keeps its shape and by-reference relationships still point where they did.
import type { DataSet } from '@larmor/dicom';
import type { BasicOption } from '../profile/profile';
import type { Treatment } from './attributes';
import { isPublicCode, topicOf, type Topic } from './content-concepts';

const [CONCEPT_NAME, CONCEPT_CODE, UNITS] = [0x0040a043, 0x0040a168, 0x004008ea];
const [TEXT_VALUE, UID, DATE, DATE_TIME] = [0x0040a160, 0x0040a124, 0x0040a121, 0x0040a120];
const [MEASURED_VALUE, NUMERIC_VALUE, QUALIFIER] = [0x0040a300, 0x0040a30a, 0x0040a301];
const [FLOATING_POINT, NUMERATOR, DENOMINATOR] = [0x0040a161, 0x0040a162, 0x0040a163];
const [CODE_VALUE, SCHEME, SCHEME_VERSION, CODE_MEANING] = [0x00080100, 0x00080102, 0x00080103, 0x00080104];
const [LONG_CODE_VALUE, URN_CODE_VALUE] = [0x00080119, 0x00080120];
const CODE_SEQUENCES = [CONCEPT_NAME, CONCEPT_CODE, UNITS, QUALIFIER];

const RETAINED_BY: Partial<Record<Topic, BasicOption>> = {
  device: 'retain-device-identity',
  institution: 'retain-institution-identity',
  characteristic: 'retain-patient-characteristics',
  patientAge: 'retain-patient-characteristics',
};

/** UCUM's units of time. An age in any other unit is taken to be in years. */
const PER_YEAR = new Map(Object.entries({ mo: 12, wk: 365.25 / 7, d: 365.25, h: 8766, min: 525_960 }));
const OLDEST_YEARS = 90;
const PLAIN_LABEL = /^(?:(?:tube|plane|source|fetus|baby|twin) ?)?[a-z]?\d{0,3}$/i;
const WHOLE_UID = /^[012](?:\.\d+){5,}$|^2\.25\.\d{8,}$/;
const STORAGE_CLASS = /^1\.2\.840\.10008\.5\.1\.4\.1\.1(?:\.\d{1,3}){1,3}$/;

/** What is known of an item before any of its elements changes. */
interface Reading {
  topic: Topic | undefined;
  /** For an age of 90 years or more: 90 years, in the item's unit. */
  ageCap?: string;
}

export class StructuredContent {
  private readonly readings = new WeakMap<DataSet, Reading>();
  private readonly isCleaned: boolean;

  constructor(private readonly options: ReadonlySet<BasicOption>) {
    this.isCleaned = options.has('clean-structured-content');
  }

  /** Undefined leaves the element to the general rules. `isScrubbed` says that its sequence is to hold dummies. */
  treatmentOf(owner: DataSet, tag: number, isScrubbed: boolean): Treatment | undefined {
    switch (tag) {
      case CONCEPT_NAME:
        // Cleaning may change the meaning that tells what the item is about.
        this.read(owner);
        return undefined;
      case TEXT_VALUE:
        return this.ofText(owner, isScrubbed);
      case UID:
        return this.ofUid(owner);
      case DATE:
      case DATE_TIME:
        return this.read(owner).topic === 'identity' ? 'dummy' : undefined;
      case MEASURED_VALUE:
        return this.hidesNumber(owner) ? 'empty' : undefined;
      case NUMERIC_VALUE:
      case FLOATING_POINT:
      case NUMERATOR:
      case DENOMINATOR:
        return this.ofNumber(itemOfNumber(owner), tag);
      case CODE_VALUE:
      case SCHEME:
      case SCHEME_VERSION:
      case CODE_MEANING:
      case LONG_CODE_VALUE:
      case URN_CODE_VALUE:
        return CODE_SEQUENCES.includes(owner.sequence?.tag ?? 0)
          ? this.ofCode(owner, tag, isScrubbed)
          : undefined;
    }
    return undefined;
  }

  /** The new NumericValue, where the treatment is `capAge`. */
  ageCap(owner: DataSet): string | undefined {
    return this.read(itemOfNumber(owner)).ageCap;
  }

  private read(item: DataSet): Reading {
    let reading = this.readings.get(item);
    if (!reading) {
      const topic = topicOf(item);
      reading = { topic, ageCap: topic === 'age' || topic === 'patientAge' ? ageCapOf(item) : undefined };
      this.readings.set(item, reading);
    }
    return reading;
  }

  /** Whether the item's value is one that the options give no leave to keep. */
  private hides(item: DataSet): boolean {
    const { topic } = this.read(item);
    const option = topic && RETAINED_BY[topic];
    return option ? !this.options.has(option) : topic === 'identity';
  }

  private ofText(item: DataSet, isScrubbed: boolean): Treatment | undefined {
    const { topic, ageCap } = this.read(item);
    if (this.hides(item) || ageCap) return 'dummy';
    if (isScrubbed || !(this.isCleaned || this.options.has('clean-descriptors'))) return undefined;
    const text = item.text(TEXT_VALUE) ?? '';
    if (topic === 'device' || topic === 'institution') return 'keep';
    if (topic === 'label') return PLAIN_LABEL.test(text) ? 'keep' : 'pseudonym';
    // Some devices write a reference as text.
    if (WHOLE_UID.test(text)) return this.options.has('retain-uids') ? 'keep' : 'newUid';
    return 'clean';
  }

  private ofUid(item: DataSet): Treatment | undefined {
    if (!this.isCleaned) return undefined;
    const stays =
      this.options.has('retain-uids') ||
      (this.read(item).topic === 'device' && !this.hides(item)) ||
      STORAGE_CLASS.test(item.text(UID) ?? '');
    return stays ? 'keep' : undefined;
  }

  /** A number with a physical unit is a measurement, even under a concept such as "Dose to operator". */
  private hidesNumber(item: DataSet): boolean {
    if (!this.hides(item)) return false;
    const unit = unitOf(measurementOf(item));
    return this.read(item).topic === 'patientAge' || /^(?:1|a|\{.*\}|)$/.test(unit);
  }

  private ofNumber(item: DataSet, tag: number): Treatment | undefined {
    const treatment = this.hidesNumber(item) ? 'dummy' : this.read(item).ageCap && 'capAge';
    if (!treatment) return undefined;
    // The others repeat the value with more digits.
    return tag === NUMERIC_VALUE ? treatment : 'remove';
  }

  private ofCode(code: DataSet, tag: number, isScrubbed: boolean): Treatment | undefined {
    const item = code.parent!;
    const isPublic = isPublicCode(code);
    if (code.sequence!.tag === CONCEPT_CODE && this.hides(item)) {
      const { topic } = this.read(item);
      if (!isPublic || topic === 'characteristic' || topic === 'patientAge') return 'dummy';
    }
    // A long code could be taken for a phone number. Anyone may have edited a meaning.
    if (isPublic) return tag === CODE_MEANING ? 'clean' : 'keep';
    return tag === URN_CODE_VALUE && !isScrubbed ? 'clean' : undefined;
  }
}

/** A report's number is in an item of its own. Elsewhere it is in the content item itself. */
function itemOfNumber(owner: DataSet): DataSet {
  return owner.sequence?.tag === MEASURED_VALUE ? owner.parent! : owner;
}

function measurementOf(item: DataSet): DataSet {
  return item.items(MEASURED_VALUE)[0] ?? item;
}

function unitOf(measurement: DataSet): string {
  return measurement.items(UNITS)[0]?.text(CODE_VALUE) ?? '';
}

/** Ages over 89 are rare enough to identify (45 CFR 164.514(b)(2)(i)(C)). */
function ageCapOf(item: DataSet): string | undefined {
  const measurement = measurementOf(item);
  const cap = OLDEST_YEARS * (PER_YEAR.get(unitOf(measurement)) ?? 1);
  const numbers = [NUMERIC_VALUE, FLOATING_POINT].flatMap((tag) => measurement.text(tag)?.split('\\') ?? []);
  const inText = item.text(TEXT_VALUE)?.match(/(?<![\d.])\d+(?!\d| ?[dwm])/gi) ?? [];
  return [...numbers, ...inText].some((value) => Number(value) >= cap) ? String(Math.ceil(cap)) : undefined;
}
