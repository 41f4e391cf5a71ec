// What one profile or file may cost, besides DICOM_LIMITS.
export const DEID_LIMITS = {
  profileBytes: 2 ** 20,
  /** Values read, counting each use of an alias. */
  profileValues: 200_000,
  profileDepth: 50,
  patternLength: 1000,
  /** Of `keep-words`, and of `remove-words`. */
  listedWords: 5000,
  lookupTableBytes: 32 * 2 ** 20,
  issuersOfOneId: 1000,
  /** Tables and JSON files are held in memory. */
  textFileBytes: 64 * 2 ** 20,
  tableLines: 1_000_000,
  tableCells: 10_000_000,
  jsonValues: 1_000_000,
  jsonDepth: 200,
  archiveDepth: 4,
  /** Over all the archives within one file. */
  archiveMembers: 500_000,
  /** An archive may expand to this many times its size, and always to `archiveFreeBytes`. */
  archiveRatio: 200,
  archiveFreeBytes: 2 ** 30,
} as const;
