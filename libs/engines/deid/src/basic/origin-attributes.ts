// The UIDs, devices and institutions of PS3.15 table E.1-1.
import type { Attributes } from './attributes';

/** Kept by retain-uids. */
export const UIDS: Attributes = {
  remove: `AffectedSOPInstanceUID ReferencedPatientSequence`,
  empty: `ReferencedStudySequence`,
  dummy: `AnnotationGroupUID`,
  dummyIfRequired: `ReferencedPerformedProcedureStepSequence`,
  newUid: `AcquisitionUID ConcatenationUID ConceptualVolumeUID ConstituentConceptualVolumeUID
    DimensionOrganizationUID DoseReferenceUID DosimetricObjectiveUID FailedSOPInstanceUIDList FiducialUID
    FrameOfReferenceUID InstanceCreatorUID IrradiationEventUID LargePaletteColorLookupTableUID
    MediaStorageSOPInstanceUID MultiplexGroupUID ObservationSubjectUIDTrial ObservationUID
    PaletteColorLookupTableUID PatientSetupUID PresentationDisplayCollectionUID
    PresentationSequenceCollectionUID PyramidUID RTTreatmentPhaseUID ReferencedConceptualVolumeUID
    ReferencedDoseReferenceUID ReferencedDosimetricObjectiveUID ReferencedFiducialsUID
    ReferencedFrameOfReferenceUID ReferencedGeneralPurposeScheduledProcedureStepTransactionUID
    ReferencedObservationUIDTrial ReferencedSOPInstanceUID ReferencedSOPInstanceUIDInFile
    ReferencedTreatmentPositionGroupUID RelatedFrameOfReferenceUID RequestedSOPInstanceUID SOPInstanceUID
    SeriesInstanceUID SourceConceptualVolumeUID SourceFrameOfReferenceUID SpecimenUID StorageMediaFileSetUID
    StudyInstanceUID SynchronizationFrameOfReferenceUID TargetUID TemplateExtensionCreatorUID
    TemplateExtensionOrganizationUID TrackingUID TransactionUID TreatmentPositionGroupUID
    TreatmentSessionUID`,
  enter: `ReferencedImageSequence SourceImageSequence`,
};

/** Kept by retain-uids or retain-device-identity. */
export const DEVICE_UIDS: Attributes = {
  newUid: `DeviceUID ManufacturerDeviceClassUID`,
};

/** Kept by retain-device-identity. */
export const DEVICES: Attributes = {
  remove: `CassetteID DeviceDescription GantryID GeneratorID LensMake LensModel LensSerialNumber
    LensSpecification ModifyingDeviceID PerformedStationGeographicLocationCodeSequence PerformedStationName
    PerformedStationNameCodeSequence PlateID ScheduledProcedureStepLocation
    ScheduledStationGeographicLocationCodeSequence ScheduledStationName ScheduledStationNameCodeSequence
    ScheduledStudyLocation SourceManufacturer TransducerIdentificationSequence UDISequence
    UniqueDeviceIdentifier XRayDetectorLabel`,
  empty: `ManufacturerDeviceIdentifier SourceSerialNumber TreatmentMachineName`,
  dummy: `DeviceLabel ModifyingSystem XRayDetectorID XRaySourceID`,
  dummyIfRequired: `DetectorID DeviceSerialNumber StationName`,
};

/** Network names, which retain-device-identity turns into pseudonyms. */
export const DEVICE_TITLES: Attributes = {
  remove: `NetworkID Originator PerformedStationAETitle ReceivingAE RequestingAE RetrieveAETitle
    ScheduledStationAETitle ScheduledStudyLocationAETitle StationAETitle`,
  dummy: `DestinationAE SelectorAEValue`,
};

/** Kept by retain-institution-identity. */
export const INSTITUTIONS: Attributes = {
  remove: `InstitutionAddress InstitutionalDepartmentName InstitutionalDepartmentTypeCodeSequence`,
  empty: `ClinicalTrialCoordinatingCenterName ClinicalTrialSiteID ClinicalTrialSiteName
    SourceOfPreviousValues`,
  dummy: `ClinicalTrialProtocolEthicsCommitteeName`,
  dummyIfRequired: `InstitutionCodeSequence InstitutionName`,
};
