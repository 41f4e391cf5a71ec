// Records in the file how it was de-identified (PS3.15 E.1.1, step 6).
import type { DataElement, DataSet } from '@larmor/dicom';
import { giveReason, type FileContext } from '../dicom/file-context';
import { PATIENT_ID, PATIENT_NAME } from '../dicom/identifiers';
import { BASIC_OPTIONS, type BasicOption } from '../profile/profile';
import { addCode } from './dummies';

// PS3.16 CID 7050.
const CODES: Record<BasicOption, [value: string, meaning: string]> = {
  'clean-descriptors': ['113105', 'Clean Descriptors Option'],
  'retain-full-dates': ['113106', 'Retain Longitudinal Temporal Information Full Dates Option'],
  'retain-modified-dates': ['113107', 'Retain Longitudinal Temporal Information Modified Dates Option'],
  'retain-patient-characteristics': ['113108', 'Retain Patient Characteristics Option'],
  'retain-device-identity': ['113109', 'Retain Device Identity Option'],
  'retain-uids': ['113110', 'Retain UIDs Option'],
  'retain-safe-private': ['113111', 'Retain Safe Private Option'],
  'retain-institution-identity': ['113112', 'Retain Institution Identity Option'],
};

export function declareMethod(
  dataSet: DataSet,
  options: ReadonlySet<BasicOption>,
  context: FileContext,
): void {
  const fresh = (tag: number): DataElement => {
    if (dataSet.get(tag)) dataSet.retain((element) => element.tag !== tag);
    const element = dataSet.add(tag);
    context.settled.add(tag);
    giveReason(context, element, 'basic');
    return element;
  };
  const chosen = BASIC_OPTIONS.filter((option) => options.has(option));
  dataSet.setValues(fresh(0x00120062), ['YES']);
  dataSet.setValues(fresh(0x00120063), ['Larmor PS3.15 basic profile', ...chosen]);
  const codes = fresh(0x00120064);
  addCode(dataSet, codes, '113100', 'Basic Application Confidentiality Profile');
  for (const option of chosen) addCode(dataSet, codes, ...CODES[option]);

  // LongitudinalTemporalInformationModified (PS3.15 E.2, E.3.6). Dates that were changed before stay so.
  const earlier = dataSet.text(0x00280303);
  const kept = earlier === 'MODIFIED' || earlier === 'REMOVED' ? earlier : 'UNMODIFIED';
  const state = options.has('retain-full-dates')
    ? kept
    : options.has('retain-modified-dates')
      ? 'MODIFIED'
      : 'REMOVED';
  // Where an earlier tool put that very word in the patient's name, an audit would take it for a leak.
  const readsAsLeak = [PATIENT_NAME, PATIENT_ID].some((tag) => context.identifiers.get(tag) === state);
  if (earlier || !readsAsLeak) dataSet.setValues(fresh(0x00280303), [state]);
}
