// Takes a text apart into what may identify someone.
import { findIdentifiers, type FindingKind } from '@larmor/free-text';
import { detached } from '../read/field';
import { withoutCodes, withoutDates, withoutDecimals, type FoundDate } from './shapes';

interface Hit {
  kind: FindingKind;
  text: string;
}

export interface TextParts {
  uids: string[];
  dates: FoundDate[];
  /** Without UIDs and hashes. */
  plain: string;
  /** Worked out when first asked for. */
  hits(isTechnical?: boolean): Hit[];
}

const [MOST_REMEMBERED, LONGEST_REMEMBERED] = [50_000, 256];

/** Most of a file's texts are those of the file before it. */
export class Memo<T> {
  private readonly known = new Map<string, T>();

  of(key: string, make: (key: string) => T): T {
    if (key.length > LONGEST_REMEMBERED) return make(key);
    let value = this.known.get(key);
    if (value === undefined) {
      if (this.known.size >= MOST_REMEMBERED) this.known.clear();
      const copy = detached(key);
      this.known.set(copy, (value = make(copy)));
    }
    return value;
  }
}

export function partsOfText(text: string): TextParts {
  const { uids, rest: plain } = withoutCodes(text);
  const { dates, rest } = withoutDates(plain);
  const known: Hit[][] = [];
  const find = (within: string, isTechnical: boolean): Hit[] =>
    findIdentifiers(within, { isTechnical }).map(({ kind, start, end }) => ({
      kind,
      text: within.slice(start, end),
    }));
  const hits = (isTechnical = false): Hit[] =>
    (known[Number(isTechnical)] ??= find(withoutDecimals(rest), isTechnical));
  return { uids, dates, plain, hits };
}

/** Every word of it is in ordinary use in imaging, as `EPI` and `phantom` are. */
export function isOrdinary(text: string): boolean {
  return findIdentifiers(text.toLowerCase()).length === 0;
}
