/** `unknown` is a word that is merely not known to be safe. */
export type FindingKind =
  'name' | 'date' | 'number' | 'phone' | 'email' | 'url' | 'address' | 'institution' | 'age' | 'unknown';

export interface Span {
  start: number;
  end: number;
}

export interface Finding extends Span {
  kind: FindingKind;
}

/** Each match of a global pattern that passes the test. */
export function matchesOf(
  text: string,
  pattern: RegExp,
  kind: FindingKind,
  counts: (match: RegExpExecArray) => boolean = () => true,
): Finding[] {
  return [...text.matchAll(pattern)]
    .filter(counts)
    .map(({ index, 0: matched }) => ({ start: index, end: index + matched.length, kind }));
}

/** As much of the text on one side of a match as a cue takes. */
export function textBefore({ input, index }: RegExpExecArray): string {
  return input.slice(Math.max(0, index - 24), index);
}

export function textAfter({ input, index, 0: matched }: RegExpExecArray): string {
  return input.slice(index + matched.length, index + matched.length + 24);
}
