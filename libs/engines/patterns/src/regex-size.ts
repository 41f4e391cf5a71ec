// RE2 writes out every counted repetition, so a short pattern can make a very large program.
import { formatCount } from '@larmor/text';
import { PATTERN_LIMITS } from './pattern-error';

const FLAGS = /^(\(\?[\w-]*\)|\\Q\\E)$/;
const TOKEN =
  /\(\?[\w-]*\)|\\Q.*?\\E|\\[pPx]\{[^{}]*\}|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]?|\{(\d+)(?:,(\d*))?\}|./gs;

/** Why the pattern is too much to compile, as a clause. */
export function regexExcess(source: string): string | undefined {
  const most = PATTERN_LIMITS.regexSteps;
  const groupStarts: number[] = [];
  let [total, last] = [0, 0];
  for (const [token, least, greatest] of source.matchAll(TOKEN)) {
    // A repetition after flags applies to what is before them.
    if (FLAGS.test(token)) continue;
    if (token.startsWith('\\Q')) total += token.length;
    if (token === '(') {
      groupStarts.push(total++);
    } else if (least) {
      total += last * Math.max(0, Number(greatest || least) - 1);
    } else {
      last = ++total - (token === ')' ? (groupStarts.pop() ?? 0) : total - 1);
    }
    if (total > most)
      return `it is longer than ${formatCount(most)} characters once its repetitions are written out`;
  }
  return undefined;
}
