// Who writes an element's text, which decides how it is cleaned. Whatever is not listed here may have been typed.
import { isPrivate, tagOf, type DataElement, type DataSet } from '@larmor/dicom';
import { isPublicCode } from '../basic/content-concepts';
import { isScannerCode } from '../basic/private-values';

/**
 * Of `typed` text, only what is known to be safe stays. Of `technical` text, only what plainly identifies goes. `fixed`
 * text is a code or a maker's name, which would be mistaken for a record number or an institution.
 */
export type TextKind = 'typed' | 'technical' | 'fixed';

const FIXED = `ImplementationVersionName Manufacturer ManufacturerModelName ManufacturerModelVersion SoftwareVersions
  SecondaryCaptureDeviceManufacturer SecondaryCaptureDeviceManufacturerModelName SecondaryCaptureDeviceSoftwareVersions
  DetectorManufacturerName DetectorManufacturerModelName ReceiveCoilManufacturerName TransmitCoilManufacturerName
  ApplicationManufacturer ApplicationVersion ApplicationSetupManufacturer SourceApplicatorManufacturer IOLManufacturer
  AlgorithmVersion AlgorithmSource CodeValue LongCodeValue CodingSchemeDesignator CodingSchemeVersion CodingSchemeRegistry
  CodingSchemeExternalID CodingSchemeName CodingSchemeResponsibleOrganization MappingResourceName PrivateCreatorReference
  DimensionIndexPrivateCreator FunctionalGroupPrivateCreator SelectorSequencePointerPrivateCreator
  SelectorAttributePrivateCreator MIMETypeOfEncapsulatedDocument ListOfMIMETypes`;

const TECHNICAL = `SequenceName PulseSequenceName ImagedNucleus ReceiveCoilName TransmitCoilName MultiCoilElementName
  MultiCoilConfiguration ConvolutionKernel FilterType TypeOfFilters ImageFilter CollimatorGridName PaddleDescription DoseModeName
  AcquisitionMode PlateType PhosphorType AcquisitionDeviceProcessingCode TimeSource OutputPower TransducerData ProcessingFunction
  DetectorMode DetectorDescription GridAbsorbingMaterial GridSpacingMaterial ExposureControlModeDescription TriggerSourceOrType
  CardiacFramingType PVCRejection VideoImageFormatAcquired DigitalImageFormatAcquired Radiopharmaceutical EnergyWindowName
  AttenuationCorrectionMethod ReconstructionMethod ScatterCorrectionMethod DetectorLinesOfResponseUsed ASLBolusCutoffTechnique
  ApplicableSafetyStandardDescription RespiratorySignalSourceID ApplicationName AlgorithmName SegmentAlgorithmName StackID
  DimensionDescriptionLabel RescaleType ModalityLUTType LUTLabel WindowCenterWidthExplanation PositionReferenceIndicator
  OpticalPathIdentifier ReferencedOpticalPathIdentifier FontName CSSFontName SelectorAttributeName SelectorAttributeKeyword
  ImageDisplayFormat FractionPattern FluenceModeID WedgeID MaterialID ApplicatorID SnoutID RangeShifterID RangeModulatorID
  SourceIsotopeName ImplantName DeidentificationMethod`;

const CODE_MEANING = 0x00080104;

let kinds: Map<number, TextKind> | undefined;

export function kindOfText(
  owner: DataSet,
  element: Pick<DataElement, 'tag' | 'vr'> & { latin1?: string },
): TextKind {
  const { tag, vr } = element;
  if (isPrivate(tag))
    return isScannerCode(element.latin1 ?? '') ? 'fixed' : vr === 'CS' ? 'technical' : 'typed';
  if (tag === CODE_MEANING) return isPublicCode(owner) ? 'technical' : 'typed';
  kinds ??= new Map([
    ...FIXED.split(/\s+/).map((keyword) => [tagOf(keyword), 'fixed'] as const),
    ...TECHNICAL.split(/\s+/).map((keyword) => [tagOf(keyword), 'technical'] as const),
  ]);
  return kinds.get(tag) ?? 'typed';
}

/** Whether the tag alone decides the kind. */
export function hasOneKind(tag: number): boolean {
  return tag !== CODE_MEANING && !isPrivate(tag);
}
