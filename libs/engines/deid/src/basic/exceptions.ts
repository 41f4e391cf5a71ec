// What a file keeps against the profile that its rules extend. The file's own record must not deny it.
import { describeTag, isPrivate, keywordOf, type DataElement, type DataSet } from '@larmor/dicom';
import { cappedAge } from '../dicom/patient-age';
import { BASIC_OPTIONS, type BasicOption } from '../profile/profile';
import { treatmentsWith, type Treatment } from './attributes';

const TEXT_VALUE = 0x0040a160;
const TIMEZONE = 0x00080201;

export class Exceptions {
  /** Something that the profile and its options would change is still there. */
  breaksProfile = false;
  /** As a clause: which element that names a person or a record was kept. */
  identityKept: string | undefined = undefined;
  /** As a clause: where the patient's identity shows, whatever was done before. */
  identityShown: string | undefined = undefined;
  dates: 'kept' | 'shifted' | undefined = undefined;
  private options: Set<BasicOption> | undefined = undefined;

  get any(): boolean {
    return this.breaksProfile || this.identityShown !== undefined || this.dates !== undefined;
  }

  /** Whether something was kept that is this option's business. */
  concern(option: string): boolean {
    return this.options?.has(option as BasicOption) ?? false;
  }

  /** For a shift of no days. */
  noteUnshifted(): void {
    this.breaksProfile = true;
    this.dates = 'kept';
    (this.options ??= new Set()).add('retain-modified-dates');
  }

  /** For an element that a field left as it was, where the profile would have given it `treatment`. */
  noteKept(owner: DataSet, element: DataElement, treatment: Treatment | undefined): void {
    if (!wouldChange(owner, element, treatment)) return;
    const { tag, vr } = element;
    const options = optionsFor(element);
    this.breaksProfile = true;
    for (const option of options) (this.options ??= new Set()).add(option);
    if ((vr === 'DA' || vr === 'DT') && options.includes('retain-full-dates')) this.dates = 'kept';
    // What no option retains identifies. A sequence's items are judged one by one, and a trial's IDs are pseudonyms.
    const isGraphic = tag >>> 24 === 0x50 || tag >>> 24 === 0x60;
    if (options.length === 0 && !element.items && !isGraphic && !keywordOf(tag)?.startsWith('ClinicalTrial'))
      this.identityKept ??= `the profile keeps ${describeTag(tag)}`;
  }
}

function wouldChange(owner: DataSet, element: DataElement, treatment: Treatment | undefined): boolean {
  if (!treatment || treatment === 'enter' || (element.items ?? element).length === 0) return false;
  if (treatment === 'keep')
    return element.vr === 'AS' && owner.values(element).some((age) => cappedAge(age) !== age);
  if (treatment === 'shift') return element.vr !== 'TM' && element.tag !== TIMEZONE;
  return !(treatment === 'clean' && element.items);
}

function optionsFor({ tag, vr }: DataElement): BasicOption[] {
  if (isPrivate(tag)) return ['retain-safe-private'];
  if (tag === TEXT_VALUE) return ['clean-descriptors', 'clean-structured-content'];
  const plain = treatmentsWith().of(tag, vr);
  return BASIC_OPTIONS.filter((option) => treatmentsWith(option).of(tag, vr) !== plain);
}
