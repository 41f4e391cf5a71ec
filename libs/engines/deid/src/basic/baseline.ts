// Applies the PS3.15 basic profile to one element that no field names.
import {
  describeTag,
  isPlainAscii,
  isPrivate,
  isPrivateCreator,
  traitsOf,
  type DataElement,
  type DataSet,
  type Vr,
} from '@larmor/dicom';
import { DAY_MS } from '../actions/calendar';
import { readDicomDate } from '../actions/date-format';
import { patientShiftDays, rewriteDate } from '../actions/shift-date';
import { giveReason, type FileContext } from '../dicom/file-context';
import { PATIENT_ID, PATIENT_NAME } from '../dicom/identifiers';
import { cappedAge } from '../dicom/patient-age';
import { ValueError } from '../errors';
import type { BasicOption, Settings } from '../profile/profile';
import { Treatments, treatmentsWith, type Treatment } from './attributes';
import { writeDummy } from './dummies';
import { cleanText } from './clean-text';
import { treatPrivate } from './safe-private';
import { describesOverlay, requiredTreatment } from './required-attributes';
import { StructuredContent } from './structured-content';

/** How unlisted text is treated inside a sequence: cleaned, or replaced by a dummy. */
export type Mode = 'plain' | 'scrub';
/** A mode means that the element stays, and says how to treat its items. */
export type Fate = Mode | 'remove' | 'empty' | 'dummyContent';

/** (0008,01xx). */
const CODE_ELEMENTS = 0x000801;
const ETHNIC_GROUP = 0x00102160;
const CONTENT_SEQUENCE = 0x0040a730;
const KEY_OBJECT_SELECTION = '1.2.840.10008.5.1.4.1.1.88.59';
/** CR, CT, MR and secondary capture images, in which every X/D attribute of the top level is optional. */
const CLASSIC_IMAGE = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.[1247]$/;
/** Well-known frames of reference, colour palettes and UTC (PS3.6 annex A). */
const WELL_KNOWN_INSTANCE = /^1\.2\.840\.10008\.(1\.4\.\d\.\d\d?|1\.5\.\d|15\.1\.1)$/;

const [LONGEST_UID, REMEMBERED_UIDS] = [64, 1024];

const OUTCOMES: Record<Treatment, string> = {
  remove: 'removed',
  empty: 'emptied',
  dummy: 'dummy value',
  dummyIfRequired: 'dummy value',
  newUid: 'new UID',
  enter: 'references kept',
  keep: 'retained',
  clean: 'cleaned',
  shift: 'date shifted',
  pseudonym: 'pseudonym',
  capAge: 'age over 89',
};

export class Baseline {
  private readonly treatments: Treatments;
  private readonly content: StructuredContent;
  private readonly newUids = new Map<string, Buffer>();

  constructor(
    private readonly options: ReadonlySet<BasicOption>,
    private readonly settings: Settings,
  ) {
    this.treatments = new Treatments(options);
    this.content = new StructuredContent(options);
  }

  apply(owner: DataSet, element: DataElement, mode: Mode, context: FileContext): Fate {
    if (isPrivate(element.tag)) return this.applyToPrivate(owner, element, mode, context);
    const treatment = this.choose(owner, element, mode, context);
    if (!treatment) return mode;
    if (context.reasons) giveReason(context, element, `basic: ${OUTCOMES[treatment]}`);
    if (treatment === 'remove') return 'remove';
    if ((element.items ?? element).length === 0 && treatment !== 'pseudonym') return mode;
    if (treatment === 'empty') return 'empty';
    if (element.items) return fateOfSequence(element, treatment, mode, context);
    if (treatment === 'newUid' && element.vr === 'UI' && element.length <= LONGEST_UID)
      return this.changeUid(owner, element, context) ? mode : 'empty';
    return this.change(owner, element, treatment, context) ? mode : 'empty';
  }

  private applyToPrivate(owner: DataSet, element: DataElement, mode: Mode, context: FileContext): Fate {
    const mayStay = this.options.has('retain-safe-private') && mode !== 'scrub';
    const treatment = mayStay ? treatPrivate(owner, element, this.options, context) : 'remove';
    giveReason(context, element, treatment === 'remove' ? 'basic: private' : 'basic: safe private');
    if (treatment === 'remove') return 'remove';
    if (treatment === 'keep') return 'plain';
    giveReason(context, element, `basic: ${OUTCOMES[treatment]}`);
    return this.change(owner, element, treatment, context) ? 'plain' : 'empty';
  }

  /** For an element that fields named and left in place. `original` is the value that it had. */
  noteNamed(owner: DataSet, element: DataElement, original: Buffer | undefined, context: FileContext): void {
    const { tag, vr, replacement } = element;
    if (context.settled.has(owner.parent ? owner.sequence!.tag : tag) || isPrivateCreator(tag)) return;
    if (!element.items && replacement && !original?.equals(replacement)) return;
    const treatment = isPrivate(tag)
      ? 'remove'
      : (this.content.treatmentOf(owner, tag, false) ?? this.treatments.of(tag, vr));
    context.exceptions.noteKept(owner, element, treatment);
  }

  /** Most of a file's UIDs are those of the file before it, and working one out is slow. */
  private changeUid(owner: DataSet, element: DataElement, context: FileContext): boolean {
    const original = element.latin1 ?? '';
    const known = this.newUids.get(original);
    if (known) {
      owner.setBytes(element, known);
      return true;
    }
    if (!this.change(owner, element, 'newUid', context)) return false;
    if (this.newUids.size >= REMEMBERED_UIDS) this.newUids.clear();
    // Other bytes would depend on the file's character set.
    if (element.replacement && isPlainAscii(original)) this.newUids.set(original, element.replacement);
    return true;
  }

  private choose(
    owner: DataSet,
    { tag, vr }: DataElement,
    mode: Mode,
    context: FileContext,
  ): Treatment | undefined {
    if (tag === PATIENT_ID || tag === PATIENT_NAME) return 'pseudonym';
    if (describesOverlay(owner, tag)) return 'remove';
    const treatment = this.content.treatmentOf(owner, tag, mode === 'scrub') ?? this.treatments.of(tag, vr);
    if (treatment === 'dummyIfRequired' && !owner.parent && CLASSIC_IMAGE.test(context.sopClass))
      return 'remove';
    if (treatment === 'remove' || treatment === 'empty')
      return requiredTreatment(owner, tag, context.sopClass) ?? treatment;
    if (treatment) return treatment;
    const { localized, kind } = traitsOf(vr);
    if (mode === 'plain') return localized ? 'clean' : undefined;
    return localized || kind === 'binary' || vr === 'UR' || vr === 'AE' ? 'dummy' : undefined;
  }

  /** Returns false when the value is unfit for its treatment and so must be emptied. */
  private change(owner: DataSet, element: DataElement, treatment: Treatment, context: FileContext): boolean {
    const { vr, tag } = element;
    if (treatment === 'keep' && vr !== 'AS') {
      // An option retains a station's or an institution's name, and not a patient's that was typed there.
      if (traitsOf(vr).localized && element.isLoaded && tag >>> 8 !== CODE_ELEMENTS)
        cleanText(owner, element, context.identifiers, tag === ETHNIC_GROUP ? 'technical' : 'fixed');
      return true;
    }
    if (treatment.startsWith('dummy') && vr !== 'UI') {
      if (tag === 0x00420011) context.warnings.add('An encapsulated document was replaced by zeros.');
      writeDummy(owner, element);
      return true;
    }
    const isText = traitsOf(vr).kind === 'text' && element.isLoaded;
    if (isText && treatment === 'clean') {
      cleanText(owner, element, context.identifiers);
      return true;
    }
    const before = owner.values(element);
    const after = isText ? this.newValues(before, owner, element, treatment, context) : [undefined];
    if (after.every((value) => value !== undefined)) {
      if (after.join('\\') !== before.join('\\')) owner.setValues(element, after);
      return true;
    }
    const needsValue =
      (requiredTreatment(owner, tag, context.sopClass) ?? treatmentsWith().of(tag, vr)) === 'dummy';
    const outcome = needsValue && isText && vr !== 'UI' ? 'given a dummy' : 'emptied';
    context.warnings.add(`${describeTag(tag)} was ${outcome}, because its value is not valid.`);
    if (outcome === 'emptied') return false;
    writeDummy(owner, element);
    return true;
  }

  private newValues(
    values: string[],
    owner: DataSet,
    { tag, vr }: DataElement,
    treatment: Treatment,
    context: FileContext,
  ): (string | undefined)[] {
    const { salt } = this.settings;
    if (treatment === 'capAge') return [this.content.ageCap(owner)];
    if (treatment === 'pseudonym') {
      const isThePatient =
        tag === PATIENT_NAME ||
        (tag === PATIENT_ID && (!owner.parent || values[0] === context.identifiers.get(PATIENT_ID)));
      return isThePatient
        ? [this.subjectCode(context)]
        : values.map((value) => context.keys.pseudonym(salt, value));
    }
    return values.map((value) => {
      if (value === '') return value;
      if (treatment === 'keep') return cappedAge(value);
      if (treatment !== 'shift')
        return WELL_KNOWN_INSTANCE.test(value) ? value : context.keys.uid(salt, value);
      // Times of day and the time zone hold under a shift by whole days.
      if (vr === 'TM' || tag === 0x00080201)
        return /^[+-]?[\d:]{2,8}(\.\d*)?$/.test(value) ? value : undefined;
      return this.shift(value, vr, context);
    });
  }

  subjectCode({ studyCode, keys, patient }: FileContext): string {
    return studyCode ?? keys.pseudonym(this.settings.salt, patient);
  }

  private shift(value: string, vr: Vr, { keys, patient, exceptions }: FileContext): string | undefined {
    const days = patientShiftDays(this.settings, keys, patient);
    if (days === 0) exceptions.noteUnshifted();
    const date = readDicomDate(value, vr);
    try {
      return date && rewriteDate(date, date.time + days * DAY_MS);
    } catch (error) {
      if (error instanceof ValueError) return undefined;
      throw error;
    }
  }
}

function fateOfSequence({ tag }: DataElement, treatment: Treatment, mode: Mode, context: FileContext): Fate {
  if (treatment === 'keep' || treatment === 'enter' || treatment === 'clean') return mode;
  if (treatment !== 'dummy' && treatment !== 'dummyIfRequired') return 'empty';
  // A key object selection is invalid without its references, and has little else.
  return tag === CONTENT_SEQUENCE && context.sopClass !== KEY_OBJECT_SELECTION ? 'dummyContent' : 'scrub';
}
