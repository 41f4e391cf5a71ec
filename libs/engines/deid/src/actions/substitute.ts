// `regex-sub` and `filenames`: builds a text from captured groups and other fields.
import type { Field, Substitution } from '../profile/profile';

/** As in Python's `str.format`, a doubled brace is a literal one. */
export const OUTPUT_VARIABLE = /\{\{|\}\}|\{([^{}]*)\}/g;

/** The output of the first rule that matches, or undefined if none does. */
export function substitute(
  text: string,
  rules: Substitution[],
  lookUp: (variable: string) => string,
  change: (value: string, group: Field) => string,
): string | undefined {
  for (const { pattern, output, groups } of rules) {
    const captured = pattern.capture(text);
    if (!captured) continue;
    return output.replace(OUTPUT_VARIABLE, (braces, name?: string) => {
      if (name === undefined) return braces[0]!;
      return groups.filter((group) => group.name === name).reduce(change, captured.get(name) ?? lookUp(name));
    });
  }
  return undefined;
}
