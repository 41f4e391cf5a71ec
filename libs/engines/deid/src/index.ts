// De-identification: profiles in Flywheel's format, the PS3.15 basic profile, and the engine that applies them.
export { neutralName } from './actions/output-name';
export * from './deidentifier';
export { nameOf, type ElementChange } from './dicom/explain';
export { containsIdentifier } from './dicom/term-search';
export { DeidError, DeidHold, ProfileError, type ProfileProblem } from './errors';
export * from './limits';
export { loadProfile } from './profile/load-profile';
export {
  foldIssuer,
  isIssuerColumn,
  isPatientIdColumn,
  LookupTable,
  validateLookupTable,
  type LookupRow,
  type LookupSummary,
} from './profile/lookup-table';
export * from './profile/lookup-workbook';
export { BASIC_OPTIONS, BUILT_IN_PROFILES, type BasicOption, type Profile } from './profile/profile';
export * from './profile/secrets';
export type * from './results';
export * from './files/allowance';
export * from './files/open-archive';
export { rewrittenName } from './files/zip';
export * from './profile/intent';
export { kindOfText } from './dicom/text-kinds';
