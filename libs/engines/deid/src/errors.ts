/** The profile cannot be carried out on a file. The message names the element and the cause, never a value. */
export class DeidError extends Error {
  override readonly name = 'DeidError';
}

/** The file waits for a person's decision. */
export class DeidHold extends Error {
  override readonly name = 'DeidHold';

  constructor(
    readonly code: 'burned-in' | 'identifier-remains' | 'unlisted-patient' | 'possibly-another-person',
    message: string,
  ) {
    super(message);
  }
}

export interface ProfileProblem {
  line?: number;
  message: string;
}

const PROBLEMS_SHOWN = 20;

/** A profile or lookup table that cannot be used. */
export class ProfileError extends Error {
  override readonly name = 'ProfileError';

  constructor(
    fileName: string,
    readonly problems: ProfileProblem[],
  ) {
    const lines = problems.slice(0, PROBLEMS_SHOWN).map((problem) => locate(fileName, problem));
    if (problems.length > lines.length)
      lines.push(`${fileName}: and ${problems.length - lines.length} more.`);
    super(lines.join('\n'));
  }
}

export function locate(fileName: string, { line, message }: ProfileProblem): string {
  return `${fileName}${line === undefined ? '' : `:${line}`}: ${message}`;
}

/** Why one value cannot be changed, as a clause. The caller knows which element or column it was. */
export class ValueError extends Error {}
