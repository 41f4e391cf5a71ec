// Records in the file how it was de-identified (PS3.15 E.1.1, step 6), adding to what earlier tools recorded.
import { padded, type DataElement, type DataSet } from '@larmor/dicom';
import { giveReason, type FileContext } from '../dicom/file-context';
import { PATIENT_ID, PATIENT_NAME } from '../dicom/identifiers';
import { BASIC_OPTIONS, type BasicOption } from '../profile/profile';
import { addCode } from './dummies';

const [IDENTITY_REMOVED, METHOD, METHOD_CODES, DATES_MODIFIED] = [
  0x00120062, 0x00120063, 0x00120064, 0x00280303,
];
/** ContentSequence, AcquisitionContextSequence and SpecimenDescriptionSequence. */
const STRUCTURED_CONTENT = [0x0040a730, 0x00400555, 0x00400560];
const OUR_METHOD = 'Larmor PS3.15 basic profile';
const OUR_METHOD_IN_PART = `${OUR_METHOD}, with exceptions`;

/** The profile, or one of its options. */
type Claim = 'basic' | BasicOption;
type DateState = 'UNMODIFIED' | 'MODIFIED' | 'REMOVED';

// PS3.16 CID 7050. Its other codes are about pixels and graphics, and stay true whatever is done to the header.
const CODES: Record<Claim, [value: string, meaning: string]> = {
  basic: ['113100', 'Basic Application Confidentiality Profile'],
  'clean-structured-content': ['113104', 'Clean Structured Content Option'],
  'clean-descriptors': ['113105', 'Clean Descriptors Option'],
  'retain-full-dates': ['113106', 'Retain Longitudinal Temporal Information Full Dates Option'],
  'retain-modified-dates': ['113107', 'Retain Longitudinal Temporal Information Modified Dates Option'],
  'retain-patient-characteristics': ['113108', 'Retain Patient Characteristics Option'],
  'retain-device-identity': ['113109', 'Retain Device Identity Option'],
  'retain-uids': ['113110', 'Retain UIDs Option'],
  'retain-safe-private': ['113111', 'Retain Safe Private Option'],
  'retain-institution-identity': ['113112', 'Retain Institution Identity Option'],
};
const CLAIMS: Claim[] = ['basic', ...BASIC_OPTIONS];
/** These promise that something was changed or left out, so a field that keeps it as it is breaks them. */
const PROMISES: Claim[] = [
  'clean-descriptors',
  'clean-structured-content',
  'retain-modified-dates',
  'retain-safe-private',
];

export function hasEarlierRecord(dataSet: DataSet): boolean {
  return dataSet.elements.some(({ tag }) => tag === METHOD || tag === METHOD_CODES);
}

export class Declaration {
  private readonly earlierClaims: Claim[];
  private readonly earlierMethods: string[];
  private readonly earlierDates: string | undefined;
  private readonly wasRemoved: boolean;
  private readonly hasContent: boolean;

  /** Reads the earlier record, so it must come before any change. */
  constructor(
    private readonly dataSet: DataSet,
    private readonly options: ReadonlySet<BasicOption>,
    private readonly context: FileContext,
  ) {
    this.earlierClaims = dataSet.items(METHOD_CODES).flatMap((code) => claimOf(code) ?? []);
    this.earlierMethods = (dataSet.text(METHOD)?.split('\\') ?? [])
      .map((method) =>
        isOurs(method) || claimNamed(method) ? method : context.identifiers.clean(method, 'technical'),
      )
      .filter(Boolean);
    this.hasContent = STRUCTURED_CONTENT.some((tag) => dataSet.items(tag).length > 0);
    this.earlierDates = dataSet.text(DATES_MODIFIED);
    this.wasRemoved = this.earlierClaims.includes('basic') && dataSet.text(IDENTITY_REMOVED) === 'YES';
  }

  /**
   * Before the fields apply, so that they can change the record like any other element. If they make
   * exceptions, it is written again, apart from the elements that `isOverridden` names.
   */
  write(isOverridden: (tag: number) => boolean = () => false): void {
    const { exceptions, warnings } = this.context;
    const dates = this.dateState();
    const ours = this.ourClaims(dates);
    const earlier = (claim: Claim): boolean => this.staysTrue(claim, dates);

    if (!isOverridden(IDENTITY_REMOVED)) {
      // What an earlier use of the whole profile left in place of an identifier is no identifier.
      const cause = exceptions.identityShown ?? (this.wasRemoved ? undefined : exceptions.identityKept);
      this.dataSet.setValues(this.fresh(IDENTITY_REMOVED), [cause ? 'NO' : 'YES']);
      if (cause) warnings.add(`PatientIdentityRemoved is NO, because ${cause}.`);
    }
    if (!isOverridden(METHOD))
      this.writeMethods([
        ...this.earlierMethods.filter((method) => earlier(claimNamed(method) ?? 'basic')),
        exceptions.breaksProfile ? OUR_METHOD_IN_PART : OUR_METHOD,
        ...ours.filter((claim) => claim !== 'basic'),
      ]);
    if (!isOverridden(METHOD_CODES)) this.writeCodes([...this.earlierClaims.filter(earlier), ...ours]);

    // Where an earlier tool put that very word in the patient's name, an audit would take it for a leak.
    const readsAsLeak = [PATIENT_NAME, PATIENT_ID].some((tag) => this.context.identifiers.get(tag) === dates);
    if (!isOverridden(DATES_MODIFIED) && (this.earlierDates || !readsAsLeak))
      this.dataSet.setValues(this.fresh(DATES_MODIFIED), [dates]);
  }

  /** PS3.15 E.2 and E.3.6. It tells of the dates that say most, and dates that were changed before stay so. */
  private dateState(): DateState {
    const { dates } = this.context.exceptions;
    if (dates === 'kept' || this.options.has('retain-full-dates')) {
      if (this.earlierDates === 'MODIFIED' || this.earlierDates === 'REMOVED') return this.earlierDates;
      return this.earlierClaims.includes('retain-modified-dates') ? 'MODIFIED' : 'UNMODIFIED';
    }
    return dates === 'shifted' || this.options.has('retain-modified-dates') ? 'MODIFIED' : 'REMOVED';
  }

  private ourClaims(dates: DateState): Claim[] {
    const { exceptions } = this.context;
    return CLAIMS.filter((claim) => {
      if (claim === 'basic') return !exceptions.breaksProfile;
      // So that an image gets the bytes that it always got, and importing it again adds nothing.
      if (claim === 'clean-structured-content' && !this.hasContent) return false;
      if (claim === 'retain-full-dates') return this.options.has(claim) && dates === 'UNMODIFIED';
      // Keeping dates that were shifted before is keeping modified dates.
      if (claim === 'retain-modified-dates' && this.options.has('retain-full-dates'))
        return dates === 'MODIFIED';
      return this.options.has(claim) && !(PROMISES.includes(claim) && exceptions.concern(claim));
    });
  }

  /** What was cleaned stays clean. What was retained is still there only if this profile retains it too. */
  private staysTrue(claim: Claim, dates: DateState): boolean {
    if (claim === 'basic' || claim.startsWith('clean')) return true;
    if (claim === 'retain-full-dates') return dates === 'UNMODIFIED';
    if (claim === 'retain-modified-dates') return dates === 'MODIFIED';
    return this.options.has(claim) || this.context.exceptions.concern(claim);
  }

  private writeMethods(methods: string[]): void {
    const text = [...new Set(methods)].join('\\');
    // The source may hold characters that its own character set lacks; those were read as Latin-1.
    const bytes =
      this.dataSet.characterSet.encode(text, 'LO') ??
      Buffer.from(text.replace(/[\u0100-\uffff]/g, '?'), 'latin1');
    this.dataSet.setBytes(this.fresh(METHOD), padded(bytes, 'LO'));
  }

  /** Other tools' own codes stay where they are, and are de-identified like any other item. */
  private writeCodes(claims: Claim[]): void {
    const { dataSet, context } = this;
    const earlier = dataSet.get(METHOD_CODES);
    const sequence = earlier?.items ? earlier : this.fresh(METHOD_CODES);
    if (sequence === earlier) {
      const seen = new Set<string | undefined>([undefined]);
      dataSet.retain((element) => element.tag !== METHOD_CODES || element === sequence);
      dataSet.retainItems(sequence, (code) => !claimOf(code) && seen.size < seen.add(nameOf(code)).size);
      context.settled.add(METHOD_CODES);
      giveReason(context, sequence, 'basic');
    }
    for (const claim of new Set(claims)) addCode(dataSet, sequence, ...CODES[claim]);
  }

  private fresh(tag: number): DataElement {
    const { dataSet, context } = this;
    if (dataSet.get(tag)) dataSet.retain((element) => element.tag !== tag);
    const element = dataSet.add(tag);
    context.settled.add(tag);
    giveReason(context, element, 'basic');
    return element;
  }
}

/** Undefined for an item with no code value of any kind. */
function nameOf(code: DataSet): string | undefined {
  const value = code.text(0x00080100) ?? code.text(0x00080119) ?? code.text(0x00080120);
  return value && `${code.text(0x00080102)} ${value}`;
}

function claimOf(code: DataSet): Claim | undefined {
  const name = nameOf(code);
  return CLAIMS.find((claim) => name === `DCM ${CODES[claim][0]}`);
}

/** Larmor writes its options' names as methods, and other tools write the codes' meanings. */
function claimNamed(method: string): Claim | undefined {
  const folded = method.toLowerCase();
  return CLAIMS.find((claim) => folded === claim || folded === CODES[claim][1].toLowerCase());
}

function isOurs(method: string): boolean {
  return method === OUR_METHOD || method === OUR_METHOD_IN_PART;
}
