import { distance } from 'fastest-levenshtein';

/** The sentence to append to an error about `typed`, with a leading space; empty when nothing is near. */
export function didYouMean(typed: string, candidates: Iterable<string>): string {
  let nearest: string | undefined;
  let limit = Math.min(4, Math.max(1, Math.round(typed.length / 3))) + 1;
  for (const candidate of candidates) {
    const [a, b] = [typed.toLowerCase(), candidate.toLowerCase()];
    // Two letters swapped are one slip of the fingers, though two edits.
    const isSwap = a.length === b.length && [...a].sort().join('') === [...b].sort().join('');
    const edits = Math.max(0, distance(a, b) - Number(isSwap));
    if (edits < limit) [nearest, limit] = [candidate, edits];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
