// The dates and times of PS3.15 table E.1-1.
import type { Attributes } from './attributes';

/** Kept or shifted by the two date options. */
export const DATES: Attributes = {
  remove: `AdmittingDate AdmittingTime ApprovalStatusDateTime AssertionExpirationDateTime CertifiedTimestamp
    ContrastBolusStartTime ContrastBolusStopTime ContributionDateTime CreationDate CreationTime CurveDate
    CurveTime DateOfDocumentOrVerbalTransactionTrial DateOfSecondaryCapture DischargeDate DischargeTime
    EthicsCommitteeApprovalEffectivenessEndDate EthicsCommitteeApprovalEffectivenessStartDate
    ExpectedCompletionDateTime FindingsGroupRecordingDateTrial FindingsGroupRecordingTimeTrial GPSDateStamp
    HL7DocumentEffectiveTime InstanceCoercionDateTime IntendedFractionStartTime InterpretationApprovalDate
    InterpretationApprovalTime InterpretationRecordedDate InterpretationRecordedTime
    InterpretationTranscriptionDate InterpretationTranscriptionTime InterventionDrugStartTime
    InterventionDrugStopTime IssueDateOfImagingServiceRequest IssueTimeOfImagingServiceRequest
    LastMenstrualDate ModifiedImageDate ModifiedImageTime ObservationDateTrial ObservationStartDateTime
    ObservationTimeTrial OverlayDate OverlayTime PerformedProcedureStepEndDate
    PerformedProcedureStepEndDateTime PerformedProcedureStepEndTime PerformedProcedureStepStartDate
    PerformedProcedureStepStartDateTime PerformedProcedureStepStartTime PresentationCreationDate
    PresentationCreationTime ProcedureStepCancellationDateTime ProductExpirationDateTime ROIDateTime
    ROIObservationDateTime RadiopharmaceuticalStartDateTime RadiopharmaceuticalStartTime
    RadiopharmaceuticalStopDateTime RadiopharmaceuticalStopTime SOPAuthorizationDateTime
    ScheduledAdmissionDate ScheduledAdmissionTime ScheduledDischargeDate ScheduledDischargeTime
    ScheduledProcedureStepEndDate ScheduledProcedureStepEndTime ScheduledProcedureStepExpirationDateTime
    ScheduledProcedureStepModificationDateTime ScheduledProcedureStepStartDate
    ScheduledProcedureStepStartDateTime ScheduledProcedureStepStartTime ScheduledStudyStartDate
    ScheduledStudyStartTime ScheduledStudyStopDate ScheduledStudyStopTime StudyArrivalDate StudyArrivalTime
    StudyCompletionDate StudyCompletionTime StudyReadDate StudyReadTime StudyVerifiedDate StudyVerifiedTime
    SubstanceAdministrationDateTime TemplateLocalVersion TemplateVersion
    TimeOfDocumentCreationOrVerbalTransactionTrial TimeOfSecondaryCapture TimezoneOffsetFromUTC`,
  empty: `AcquisitionDate AcquisitionTime ParticipationDateTime ReviewDate ReviewTime StructureSetDate
    StructureSetTime StudyDate StudyTime`,
  dummy: `AssertionDateTime AttributeModificationDateTime ContentDate ContentTime ContextGroupLocalVersion
    ContextGroupVersion Date DateTime DecayCorrectionDateTime DigitalSignatureDateTime EffectiveDateTime
    ExclusionStartDateTime FrameAcquisitionDateTime FrameOriginTimestamp FrameReferenceDateTime
    FunctionalSyncPulse HangingProtocolCreationDateTime ImpedanceMeasurementDateTime
    InformationIssueDateTime InstructionPerformedDateTime InterlockDateTime OverrideDateTime
    RecordedRTControlPointDateTime ReferencedDateTime SafePositionExitDate SafePositionExitTime
    SafePositionReturnDate SafePositionReturnTime SelectorDAValue SelectorDTValue SelectorTMValue
    SourceEndDateTime SourceStartDateTime SourceStrengthReferenceDate SourceStrengthReferenceTime Time
    TreatmentControlPointDate TreatmentControlPointTime TreatmentToleranceViolationDateTime
    VerificationDateTime`,
  dummyIfRequired: `AcquisitionDateTime EndAcquisitionDateTime FirstTreatmentDate InstanceCreationDate
    InstanceCreationTime IntendedPhaseEndDate IntendedPhaseStartDate MostRecentTreatmentDate
    ObservationDateTime RTPlanDate RTPlanTime SeriesDate SeriesTime StartAcquisitionDateTime TreatmentDate
    TreatmentTime`,
};

/** The same, and kept with the identity of the device. */
export const DEVICE_DATES: Attributes = {
  remove: `CalibrationDate CalibrationTime DateOfInstallation DateOfLastCalibration DateOfManufacture
    DateTimeOfLastCalibration TimeOfLastCalibration`,
  empty: `CalibrationDateTime`,
  dummy: `BeamHoldTransitionDateTime`,
  dummyIfRequired: `DateOfLastDetectorCalibration TimeOfLastDetectorCalibration`,
};
