// Gathers the distinct values that a privacy review must read.
import { isHash } from './judge/shapes';
import { SCAN_LIMITS } from './limits';
import { detached, type Field } from './read/field';
import type { CensusEntry } from './report';

interface Tally extends Omit<CensusEntry, 'values'> {
  tag: number;
  values: Map<string, number>;
}

const LONGEST_DATA = 1024;
/** What a map spends on an entry, so that many short values count too. */
const ENTRY_COST = 32;

/** Whether a person could make something of it, as nobody can of a number, a UID or a hash. */
export function isReadable(value: string): boolean {
  return /\p{L}/u.test(value) && !/^[\d.]{16,}(\.\w{1,5})*$/.test(value) && !isHash(value);
}

export class ValueCensus {
  /** The names under which some text is not listed, or not in full. */
  readonly unlistedText = new Set<string>();
  private readonly tallies = new Map<string, Tally>();
  private room: number;

  /** `share` is the part of the limits that it may use. */
  constructor(private readonly share: number) {
    this.room = SCAN_LIMITS.listedCharacters * share;
  }

  /** The fields of one file. */
  add(fields: Field[]): void {
    const counted = new Set<Tally>();
    for (const { name, tag = 0, vr = '', role, values, isListed = true } of fields) {
      if (!isListed || values.size === 0) continue;
      let tally = this.tallies.get(name);
      if (!tally && this.tallies.size >= SCAN_LIMITS.names) {
        this.unlistedText.add('(further names)');
        continue;
      }
      if (!tally) {
        tally = { name: detached(name), tag, vr, files: 0, values: new Map(), truncated: false };
        this.tallies.set(tally.name, tally);
      }
      if (!counted.has(tally)) tally.files++;
      counted.add(tally);
      for (const value of values) this.count(tally, value, role !== 'data');
    }
  }

  /** In tag order. */
  entries(): CensusEntry[] {
    return [...this.tallies.values()]
      .sort((a, b) => a.tag - b.tag)
      .map(({ tag, values, ...entry }) => ({
        ...entry,
        values: [...values].sort((a, b) => b[1] - a[1]).map(([value, files]) => ({ value, files })),
      }));
  }

  private count(tally: Tally, whole: string, mayBeText: boolean): void {
    const value = whole.slice(0, mayBeText ? SCAN_LIMITS.valueLength : LONGEST_DATA);
    if (mayBeText && value.length < whole.length) this.unlistedText.add(tally.name);
    const files = tally.values.get(value);
    if (files) return void tally.values.set(value, files + 1);
    const isFull = this.room <= 0 && tally.values.size > 0;
    const isText = mayBeText && isReadable(value);
    if (isFull || tally.values.size >= SCAN_LIMITS.distinctValues * (isText ? 1 : this.share)) {
      tally.truncated = true;
      if (isText) this.unlistedText.add(tally.name);
    } else {
      tally.values.set(detached(value), 1);
      this.room -= value.length + ENTRY_COST;
    }
  }
}
