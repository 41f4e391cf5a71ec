// The free text and patient characteristics of PS3.15 table E.1-1.
import type { Attributes } from './attributes';

/** Cleaned by clean-descriptors. */
export const DESCRIPTIONS: Attributes = {
  remove: `AcquisitionComments AcquisitionProtocolDescription AdditionalPatientHistory
    AdmittingDiagnosesCodeSequence AdmittingDiagnosesDescription AnnotationGroupDescription BeamDescription
    BolusDescription ClinicalTrialSeriesDescription ClinicalTrialTimePointDescription
    CommentsOnRadiationDose CommentsOnThePerformedProcedureStep CompensatorDescription ContainerDescription
    ContributionDescription DecompositionDescription DerivationDescription DeviceSettingDescription
    DischargeDiagnosisDescription DisplacementReferenceLabel DoseReferenceDescription EntityDescription
    EntityName EquipmentFrameOfReferenceDescription FilterLookupTableDescription FixationDeviceDescription
    FractionGroupDescription FrameComments IdentifyingComments ImageComments ImagingServiceRequestComments
    Impressions InterpretationDiagnosisDescription InterpretationText LongDeviceDescription MakerNote
    MedicalAlerts MultienergyAcquisitionDescription Occupation PatientComments PatientSetupPhotoDescription
    PatientTreatmentPreparationMethodDescription PatientTreatmentPreparationProcedureParameterDescription
    PerformedProcedureStepDescription PositionAcquisitionTemplateDescription PositionAcquisitionTemplateName
    PrescriptionDescription PriorTreatmentDoseDescription PyramidDescription PyramidLabel ROIDescription
    ROIGenerationDescription ROIObservationDescription ROIObservationLabel RTPlanDescription RTPlanName
    ReasonForOmissionDescription ReasonForRequestedProcedureCodeSequence ReasonForStudy
    ReasonForTheImagingServiceRequest ReasonForTheRequestedProcedure ReasonForVisit
    ReasonForVisitCodeSequence RequestAttributesSequence RequestedContrastAgent RequestedProcedureComments
    RequestedSeriesDescription RespiratoryMotionCompensationTechniqueDescription ResultsComments
    ScheduledProcedureStepDescription SeriesDescription ServiceEpisodeDescription SetupTechniqueDescription
    ShieldingDeviceDescription SpecimenDetailedDescription SpecimenShortDescription StructureSetDescription
    StructureSetName StudyComments StudyDescription TreatmentSites VisitComments WaveformFilterDescription`,
  empty: `ConceptualVolumeCombinationDescription ConceptualVolumeDescription FractionationNotes LabelText
    PrescriptionNotes PrescriptionNotesSequence ROIName RTPhysicianIntentNarrative
    RadiationGenerationModeDescription ReasonForSuperseding RequestedProcedureDescription
    TreatmentTechniqueNotes`,
  dummy: `AcquisitionFieldOfViewLabel AnnotationGroupLabel ContrastBolusAgent EntityLabel EntityLongLabel
    InterlockDescription InterlockOriginDescription RTPlanLabel RTPrescriptionLabel RTToleranceSetLabel
    RadiationDoseIdentificationLabel RadiationDoseInVivoMeasurementLabel RadiationGenerationModeLabel
    ReasonForTheAttributeModification SelectorLOValue SelectorLTValue SelectorSHValue SelectorSTValue
    SelectorUTValue StructureSetLabel TreatmentPositionGroupLabel TreatmentToleranceViolationDescription
    UserContentLabel UserContentLongLabel`,
  dummyIfRequired: `AcquisitionDeviceProcessingDescription ProtocolName RTTreatmentApproachLabel
    TreatmentSite`,
};

/** Kept by retain-patient-characteristics. */
export const PATIENT_CHARACTERISTICS: Attributes = {
  remove: `EthnicGroup PatientAge PatientSize PatientWeight PregnancyStatus SmokingStatus`,
  empty: `PatientSex PatientSexNeutered`,
  dummy: `SelectorASValue`,
};

/** Cleaned by retain-patient-characteristics. */
export const PATIENT_NOTES: Attributes = {
  remove: `PreMedication SpecialNeeds`,
};

/** Cleaned by either of the two. */
export const PATIENT_DESCRIPTIONS: Attributes = {
  remove: `Allergies PatientState`,
};
