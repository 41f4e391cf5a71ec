// Where removing or emptying an attribute, as PS3.15 table E.1-1 says, would break the object's definition in PS3.3.
// test/interop/deid-validity.spec.ts checks these rows against the module tables of every storage class.
import { tagOf, type DataSet } from '@larmor/dicom';
import type { Treatment } from './attributes';

/** Where a row holds, given the data set that has the attribute and the object's class. */
type Place = (owner: DataSet, sopClass: string) => boolean;

const STORAGE = '1.2.840.10008.5.1.4.1.1.';

function inside(sequences: string): Place {
  let tags: number[] | undefined;
  return ({ sequence }) => (tags ??= sequences.split(/\s+/).map(tagOf)).includes(sequence?.tag ?? 0);
}

function beside(keywords: string): Place {
  let tags: number[] | undefined;
  return (owner) => (tags ??= keywords.split(/\s+/).map(tagOf)).some((tag) => owner.get(tag));
}

/** The pattern is for what follows the root of the storage classes. */
function inClass(pattern: RegExp): Place {
  return (_, sopClass) => sopClass.startsWith(STORAGE) && pattern.test(sopClass.slice(STORAGE.length));
}

const AT_TOP: Place = ({ parent }) => !parent;
const IN_PRESENTATION = inClass(/^(11\.\d+|131|9\.100\.\d+)$/);
const IN_ENHANCED_PET = inClass(/^130$/);
const IN_SIMPLIFIED_ECHO_REPORT = inClass(/^88\.72$/);
const OF_ANIMAL = beside(`PatientSpeciesDescription PatientSpeciesCodeSequence PatientBreedDescription
  PatientBreedCodeSequence BreedRegistrationSequence StrainDescription StrainCodeSequence`);

/** Type 1 and 1C get a dummy, and type 2 and 2C are emptied. An optional sequence may not be empty, so it goes. */
const ROWS: [keywords: string, Treatment, Place][] = [
  ['PresentationCreationDate PresentationCreationTime', 'dummy', IN_PRESENTATION],
  ['RadiopharmaceuticalStartDateTime', 'dummy', IN_ENHANCED_PET],
  ['TimezoneOffsetFromUTC', 'dummy', IN_SIMPLIFIED_ECHO_REPORT],
  ['TimezoneOffsetFromUTC', 'dummy', inside('ScopeOfInventorySequence')],
  ['ContentDescription', 'dummy', inside('AlternateContentDescriptionSequence')],
  ['PositionAcquisitionTemplateName', 'dummy', inside('PositionAcquisitionTemplateIdentificationSequence')],
  ['RequestedProcedureID ScheduledProcedureStepID', 'dummy', inside('RequestAttributesSequence')],
  ['RetrieveAETitle RetrieveURL', 'dummy', inside('InventoriedStudiesSequence')],
  ['RetrieveURI', 'dummy', inside('PertinentResourcesSequence HL7StructuredDocumentReferenceSequence')],
  ['RTAccessoryHolderSlotID', 'dummy', inside('RTAccessoryHolderSlotSequence')],
  ['RTAccessoryDeviceSlotID', 'dummy', beside('RTAccessorySlotDistance')],
  ['DeviceAlternateIdentifier', 'dummy', beside('DeviceAlternateIdentifierType')],
  ['SeriesDescription', 'dummy', inside('SourceSeriesInformationSequence')],
  [
    'ReferencedStudySequence',
    'dummy',
    inside(`PlanningInputInformationSequence RTPhysicianIntentInputInstanceSequence
      ReferencedPositionReferenceInstanceSequence`),
  ],

  ['ResponsiblePerson ResponsibleOrganization', 'empty', OF_ANIMAL],
  // The committee's name, which stays as a dummy, is allowed only beside the number.
  [
    'ClinicalTrialProtocolEthicsCommitteeApprovalNumber',
    'empty',
    beside('ClinicalTrialProtocolEthicsCommitteeName'),
  ],
  ['RequestedProcedureID', 'empty', inside('ReferencedRequestSequence')],
  ['PatientSetupPhotoDescription', 'empty', inside('ReferencedPatientSetupPhotoSequence')],
  [
    'PatientTreatmentPreparationProcedureParameterDescription',
    'empty',
    inside('PatientTreatmentPreparationProcedureSequence'),
  ],
  [
    'PositionAcquisitionTemplateDescription',
    'empty',
    inside('PositionAcquisitionTemplateIdentificationSequence'),
  ],
  ['PriorTreatmentDoseDescription', 'empty', inside('RTPrescriptionSequence')],
  ['ReasonForRequestedProcedureCodeSequence', 'empty', inside('HangingProtocolDefinitionSequence')],
  ['SourceManufacturer', 'empty', inside('RecordedSourceSequence')],
  ['StudyDescription', 'empty', inside('InventoriedStudiesSequence')],

  ['ReferencedStudySequence', 'remove', AT_TOP],
  ['ReferencedStudySequence', 'remove', inside('RequestAttributesSequence')],
  ['PrescriptionNotesSequence', 'remove', inside('RTPrescriptionSequence')],
];

let rowsByTag: Map<number, [Treatment, Place][]> | undefined;

/** What to do with an attribute in place of removing or emptying it. Undefined where nothing forbids that. */
export function requiredTreatment(owner: DataSet, tag: number, sopClass: string): Treatment | undefined {
  if (!rowsByTag) {
    rowsByTag = new Map();
    for (const [keywords, treatment, place] of ROWS)
      for (const each of keywords.split(' ').map(tagOf))
        rowsByTag.set(each, [...(rowsByTag.get(each) ?? []), [treatment, place]]);
  }
  return rowsByTag.get(tag)?.find(([, holds]) => holds(owner, sopClass))?.[0];
}

const SHUTTER_OVERLAY_GROUP = 0x00181623;
const BITMAP_SHUTTER = [0x00181600, 0x00181622, SHUTTER_OVERLAY_GROUP, 0x00181624];

/** A bitmap shutter is drawn by an overlay, and is invalid once that has gone (PS3.3 C.7.6.15). */
export function describesOverlay(owner: DataSet, tag: number): boolean {
  return (
    tag >>> 8 === 0x001816 && BITMAP_SHUTTER.includes(tag) && owner.get(SHUTTER_OVERLAY_GROUP) !== undefined
  );
}
