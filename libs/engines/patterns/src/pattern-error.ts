export const PATTERN_LIMITS = {
  length: 2000,
  rules: 500,
  fileBytes: 2 ** 20,
  fileValues: 100_000,
  fileDepth: 50,
  width: 255,
  /** With each counted repetition written out. It holds for profiles and gears too. */
  regexSteps: 20_000,
} as const;

/** Something that a user wrote cannot be read. The message says what, and how to put it right. */
export class PatternError extends Error {}

/** Puts where it happened in front of any PatternError from `read`. */
export function explaining<T>(where: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof PatternError ? new PatternError(`${where}: ${error.message}`) : error;
  }
}

export function requireShort(text: string): void {
  if (text.length > PATTERN_LIMITS.length)
    throw new PatternError(`It is longer than ${PATTERN_LIMITS.length} characters.`);
}
