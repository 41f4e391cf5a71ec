// What one scan may hold in memory. Past a limit the report says so.
export const SCAN_LIMITS = {
  /** Of a sidecar or table, which is read whole. */
  textFileBytes: 64 * 2 ** 20,
  /** Listed for each element, column or key. Every value is judged, listed or not. */
  distinctValues: 10_000,
  /** Of one listed value. */
  valueLength: 2 ** 16,
  /** Characters in all the listed values together. */
  listedCharacters: 32 * 2 ** 20,
  /** Elements, columns and keys that are listed. */
  names: 20_000,
  /** Rows in the lists of head scans and of files that were not read. */
  listedFiles: 10_000,
  /** Hashes of a source's values, at 12 bytes each in a table that is at least half empty. */
  sourceEntries: 2 ** 24,
} as const;
