// What the Basic Application Level Confidentiality Profile (PS3.15 E.2) does to each attribute, given its options.
import { inFirstRepeatingGroup, standardEntry, tagOf, traitsOf, type Vr } from '@larmor/dicom';
import type { BasicOption } from '../profile/profile';
import { DATES, DEVICE_DATES } from './date-attributes';
import * as text from './description-attributes';
import { IDENTITY } from './identity-attributes';
import * as origin from './origin-attributes';

/**
 * Where the standard offers a choice that depends on the object's definition, the one that is valid in all of
 * them is taken: X/Z is `empty`, Z/D is `dummy`, X/D and X/Z/D are `dummyIfRequired`, and X/Z/U* is `enter`.
 */
type Default = 'remove' | 'empty' | 'dummy' | 'dummyIfRequired' | 'newUid' | 'enter';
export type Treatment = Default | 'keep' | 'clean' | 'shift' | 'pseudonym' | 'capAge';

/** Keywords, separated by white space. */
export type Attributes = Partial<Record<Default, string>>;

type Relief = Partial<Record<BasicOption, Treatment>>;

const DATE_RELIEF: Relief = { 'retain-modified-dates': 'shift', 'retain-full-dates': 'keep' };

// Not in the table, but they repeat or depend on what is, or name the sender.
const BEYOND_THE_TABLE: Attributes = {
  remove: `EncryptedAttributesSequence IssuerOfAccessionNumberSequence IssuerOfPatientIDQualifiersSequence
    PatientBirthDateInAlternativeCalendar PatientDeathDateInAlternativeCalendar PatientAlternativeCalendar
    ResponsiblePersonRole RetrieveURL RetrieveURI StorageMediaFileSetID EncapsulatedDocumentLength
    PrivateInformation PrivateInformationCreatorUID SourcePresentationAddress SendingPresentationAddress
    ReceivingPresentationAddress ReferencedFileID`,
};
const SENDER_TITLES: Attributes = {
  remove: 'SourceApplicationEntityTitle SendingApplicationEntityTitle ReceivingApplicationEntityTitle',
};
const FREE_TEXT: Attributes = {
  empty: 'DocumentTitle ContentDescription',
  dummy: 'TextValue UnformattedTextValue',
};
const STRUCTURED_CONTENT: Attributes = {
  empty: 'AcquisitionContextSequence SpecimenPreparationSequence',
  dummy: 'ContentSequence',
};

/** The first option of a relief that the profile has wins. */
const FAMILIES: [Attributes, Relief][] = [
  [IDENTITY, {}],
  [BEYOND_THE_TABLE, {}],
  [DATES, DATE_RELIEF],
  [DEVICE_DATES, { ...DATE_RELIEF, 'retain-device-identity': 'keep' }],
  [text.DESCRIPTIONS, { 'clean-descriptors': 'clean' }],
  [FREE_TEXT, { 'clean-descriptors': 'clean' }],
  [STRUCTURED_CONTENT, { 'clean-structured-content': 'clean' }],
  [text.PATIENT_CHARACTERISTICS, { 'retain-patient-characteristics': 'keep' }],
  [text.PATIENT_NOTES, { 'retain-patient-characteristics': 'clean' }],
  [text.PATIENT_DESCRIPTIONS, { 'retain-patient-characteristics': 'clean', 'clean-descriptors': 'clean' }],
  [origin.UIDS, { 'retain-uids': 'keep' }],
  [origin.DEVICE_UIDS, { 'retain-uids': 'keep', 'retain-device-identity': 'keep' }],
  [origin.DEVICES, { 'retain-device-identity': 'keep' }],
  [origin.DEVICE_TITLES, { 'retain-device-identity': 'pseudonym' }],
  [SENDER_TITLES, { 'retain-device-identity': 'pseudonym' }],
  [origin.INSTITUTIONS, { 'retain-institution-identity': 'keep' }],
];

/** UIDs that name a kind of thing, not one thing. */
const CLASS_UID =
  /Class(es)?(UID|InStudy|Supported)|TransferSyntax|CodingScheme|Context(Group\w+)?UID|MappingResource/;

export function listedTags(): number[] {
  return [...new Treatments(new Set()).listed.keys()];
}

const byOption = new Map<BasicOption | undefined, Treatments>();

/** The profile with one option, or with none. */
export function treatmentsWith(option?: BasicOption): Treatments {
  if (!byOption.has(option)) byOption.set(option, new Treatments(new Set(option && [option])));
  return byOption.get(option)!;
}

export class Treatments {
  readonly listed = new Map<number, Treatment>();
  private readonly decided = new Map<number, { vr: Vr; treatment: Treatment | undefined }>();

  constructor(private readonly options: ReadonlySet<BasicOption>) {
    for (const [attributes, relief] of FAMILIES) {
      const relieved = this.relieve(relief);
      for (const [treatment, keywords] of Object.entries(attributes)) {
        for (const tag of keywords.split(/\s+/).map(tagOf)) {
          // Binary data can be kept, but neither cleaned nor shifted.
          const isOpaque = traitsOf(standardEntry(tag)!.vr).kind === 'binary' && relieved !== 'keep';
          this.listed.set(tag, (isOpaque ? undefined : relieved) ?? (treatment as Default));
        }
      }
    }
  }

  /** Undefined for a standard element that identifies nobody. */
  of(tag: number, vr: Vr): Treatment | undefined {
    let decided = this.decided.get(tag);
    if (decided?.vr !== vr) {
      decided = { vr, treatment: this.decide(tag, vr) };
      if (standardEntry(tag)) this.decided.set(tag, decided);
    }
    return decided.treatment;
  }

  private decide(tag: number, vr: Vr): Treatment | undefined {
    const listed = this.listed.get(tag);
    if (listed) return listed;
    // Curves go whole, and so do overlays: their other elements are invalid without the data (PS3.3 C.9.2).
    const group = inFirstRepeatingGroup(tag) >>> 16;
    if (group === 0x5000 || group === 0x6000 || group === 0x0000 || group === 0x0004) return 'remove';

    // The table cannot list what is newer than it, so the rest is judged by its VR (PS3.15 E.1.1, note 2).
    const entry = standardEntry(tag);
    const kind = entry?.vr ?? vr;
    if (kind === 'UI') return CLASS_UID.test(entry?.keyword ?? '') ? undefined : this.ofUid();
    if (kind === 'DA' || kind === 'DT') return this.relieve(DATE_RELIEF) ?? 'dummy';
    // A sequence under another VR cannot be looked into.
    if (kind === 'PN' || (kind === 'SQ' && vr !== 'SQ')) return 'empty';
    if (entry || (tag & 0xffff) === 0) return undefined;
    const isFreeForm = traitsOf(vr).localized || traitsOf(vr).kind === 'binary' || vr === 'UR' || vr === 'AE';
    return isFreeForm || group === 0x0010 ? 'remove' : undefined;
  }

  ofUid(): Treatment {
    return this.options.has('retain-uids') ? 'keep' : 'newUid';
  }

  private relieve(relief: Relief): Treatment | undefined {
    return Object.entries(relief).find(([option]) => this.options.has(option as BasicOption))?.[1];
  }
}
