// What PS3.15 and a profile mean to do to an element, for a reviewer who has only the result.
import { isPrivate, traitsOf, type DataElement, type DataSet, type Vr } from '@larmor/dicom';
import { Treatments, type Treatment } from '../basic/attributes';
import { treatPrivate } from '../basic/safe-private';
import { FieldIndex } from '../dicom/field-index';
import type { FileContext } from '../dicom/file-context';
import { emptiesValue } from './fields';
import type { Action, BasicOption, DicomSection } from './profile';

/** Why the basic profile changes an element. No option keeps an `identity`. */
export type ElementFamily =
  'institution' | 'device' | 'uid' | 'date' | 'description' | 'characteristic' | 'identity';

export type Intent =
  | 'kept'
  | 'removed'
  | 'removed unless required'
  | 'emptied'
  | 'replaced'
  | 'hashed'
  | 'new UID'
  | 'shifted'
  | 'cleaned'
  | 'pseudonym';

/** An element is of the first family whose option spares it. */
const SPARED_BY: [ElementFamily, BasicOption][] = [
  ['institution', 'retain-institution-identity'],
  ['uid', 'retain-uids'],
  ['date', 'retain-full-dates'],
  ['device', 'retain-device-identity'],
  ['description', 'clean-descriptors'],
  ['characteristic', 'retain-patient-characteristics'],
];

const OF_ACTION: Record<Action['kind'], Intent> = {
  keep: 'kept',
  remove: 'removed',
  hash: 'hashed',
  hashuid: 'new UID',
  'increment-date': 'shifted',
  'increment-datetime': 'shifted',
  jitter: 'replaced',
  'replace-with': 'replaced',
  'regex-sub': 'cleaned',
};

const OF_TREATMENT: Partial<Record<Treatment, Intent>> = {
  remove: 'removed',
  empty: 'emptied',
  dummy: 'replaced',
  dummyIfRequired: 'removed unless required',
  newUid: 'new UID',
  keep: 'kept',
  clean: 'cleaned',
  shift: 'shifted',
  pseudonym: 'pseudonym',
};

const TIME_ZONE = 0x00080201;

let variants: { plain: Treatments; spared: [ElementFamily, Treatments][] } | undefined;

/** Undefined for a standard element that the basic profile has no rule for. */
export function familyOf(tag: number, vr: Vr): ElementFamily | undefined {
  variants ??= {
    plain: new Treatments(new Set()),
    spared: SPARED_BY.map(([family, option]) => [family, new Treatments(new Set([option]))]),
  };
  const treatment = variants.plain.of(tag, vr);
  if (!treatment) return undefined;
  return variants.spared.find(([, spared]) => spared.of(tag, vr) !== treatment)?.[0] ?? 'identity';
}

const SHIFTING = new Set<BasicOption>(['retain-modified-dates']);
/** Text is for the caller to judge. */
const NO_IDENTIFIERS = { identifiers: { clean: String, isKnownClean: () => true }, warnings: new Set() };

/** Whether `retain-safe-private` would keep a private element as it is, dates and UIDs aside. Gives a known one its VR. */
export function isSafePrivate(owner: DataSet, element: DataElement): boolean {
  const copy = Object.assign(Object.create(Object.getPrototypeOf(element) as object) as DataElement, element);
  if (treatPrivate(owner, copy, SHIFTING, NO_IDENTIFIERS as unknown as FileContext) === 'remove')
    return false;
  element.vr = copy.vr;
  return !copy.replacement || copy.replacement.equals(element.bytes!);
}

/** What a profile's `dicom:` section says of each standard element. */
export class Intents {
  private readonly fields: FieldIndex;
  private readonly treatments?: Treatments;

  constructor(
    private readonly section: DicomSection,
    private readonly hasLookupTable: boolean,
  ) {
    this.fields = new FieldIndex(section.fields, false);
    this.treatments = section.basic && new Treatments(section.basic);
  }

  /** Undefined where it depends on the file: for a private element, and in a sequence that a field may name. */
  of(tag: number, vr: Vr, isNested: boolean): Intent | undefined {
    const { recurseSequence, removeUndefined, fields: all, settings } = this.section;
    if (isPrivate(tag)) return undefined;
    if (isNested && !recurseSequence && all.some(({ path }) => path.length !== 1)) return undefined;
    const fields = isNested && !recurseSequence ? [] : this.fields.naming(tag);
    const last = fields.findLast(({ action }) => action.kind !== 'keep');
    if (last?.action.kind === 'replace-with' && emptiesValue(last.action)) return 'emptied';
    if (
      last?.action.kind.startsWith('increment') &&
      !last.settings.dateIncrement &&
      !last.settings.jitterDate
    )
      return 'kept';
    if (last) return OF_ACTION[last.action.kind];
    if (fields.length > 0) return 'kept';
    if (tag === 0x00100020 && this.hasLookupTable && !isNested) return 'pseudonym';
    if ((tag === 0x00100010 || tag === 0x00100020) && this.treatments) return 'pseudonym';
    if (removeUndefined && !isNested && tag >>> 16 !== 2) return 'removed';
    if (!this.treatments) return tag === 0x00020003 ? this.of(0x00080018, vr, false) : 'kept';
    const treatment = this.treatments.of(tag, vr);
    if (treatment === 'shift' && (vr === 'TM' || tag === TIME_ZONE || settings.dateIncrement === 0))
      return 'kept';
    if (!treatment) return traitsOf(vr).localized ? 'cleaned' : undefined;
    return OF_TREATMENT[treatment];
  }
}
