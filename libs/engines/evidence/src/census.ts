// Gathers the distinct values that a privacy review must read.
import { SCAN_LIMITS } from './limits';
import { detached, type Field } from './read/field';
import type { CensusEntry } from './report';

interface Tally extends Omit<CensusEntry, 'values'> {
  tag: number;
  values: Map<string, number>;
}

const MAX_VALUE_LENGTH = 1024;
/** What a map spends on an entry, so that many short values count too. */
const ENTRY_COST = 32;

export class ValueCensus {
  private readonly tallies = new Map<string, Tally>();
  private room: number;

  /** `share` is the part of the limits that it may use. */
  constructor(private readonly share: number) {
    this.room = SCAN_LIMITS.listedCharacters * share;
  }

  /** The fields of one file. */
  add(fields: Field[]): void {
    const counted = new Set<Tally>();
    for (const { name, tag = 0, vr = '', values, isListed = true } of fields) {
      if (!isListed || values.size === 0) continue;
      let tally = this.tallies.get(name);
      if (!tally && this.tallies.size >= SCAN_LIMITS.names) continue;
      if (!tally) {
        tally = { name: detached(name), tag, vr, files: 0, values: new Map(), truncated: false };
        this.tallies.set(tally.name, tally);
      }
      if (!counted.has(tally)) tally.files++;
      counted.add(tally);
      for (const value of values) this.count(tally, value.slice(0, MAX_VALUE_LENGTH));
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

  private count(tally: Tally, value: string): void {
    const files = tally.values.get(value);
    if (files) return void tally.values.set(value, files + 1);
    const isFull = this.room <= 0 && tally.values.size > 0;
    if (isFull || tally.values.size >= SCAN_LIMITS.distinctValues * this.share) tally.truncated = true;
    else {
      tally.values.set(detached(value), 1);
      this.room -= value.length + ENTRY_COST;
    }
  }
}
