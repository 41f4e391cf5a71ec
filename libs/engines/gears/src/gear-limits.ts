/** Each of these is stated in docs/limits.md. */
export const GEAR_LIMITS = {
  manifestBytes: 2 ** 20,
  folderBytes: 2 ** 31,
  metadataBytes: 8 * 2 ** 20,
  jsonDepth: 64,
  logBytes: 8 * 2 ** 20,
  outputs: 10_000,
  processes: 4096,
  patternMs: 100,
  batchContainers: 100_000,
} as const;
