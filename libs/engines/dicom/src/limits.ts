// What one file may cost. Pixel data and other bulk values stay in the source and count towards none of these.
export const DICOM_LIMITS = {
  sequenceDepth: 64,
  /** Elements and items together. */
  elements: 4_000_000,
  headerBytes: 512 * 2 ** 20,
  /** A longer binary value is bulk: it is copied, never loaded. */
  binaryValueBytes: 4 * 2 ** 20,
  textValueBytes: 16 * 2 ** 20,
  inflatedBytes: 16 * 2 ** 30,
} as const;
