/** Content that cannot be read or written as DICOM. The message never holds a value from the file. */
export class DicomError extends Error {
  override readonly name = 'DicomError';
}
