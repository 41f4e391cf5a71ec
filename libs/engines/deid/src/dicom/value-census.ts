// Gathers the distinct values that a privacy review must read: identifying, free-text and private elements.
import {
  eachElement,
  isPixelData,
  isPrivate,
  isPrivateCreator,
  traitsOf,
  type DataElement,
  type DataSet,
  type DicomFile,
} from '@larmor/dicom';
import { gunzipSync } from 'node:zlib';
import { listedTags } from '../basic/attributes';
import { nameOf } from './explain';

export interface CensusEntry {
  /** In a form that a profile accepts as `name`. */
  name: string;
  vr: string;
  files: number;
  /** Commonest first, with the number of files that have each. */
  values: { value: string; files: number }[];
  /** Whether there were more distinct values than are listed. */
  truncated: boolean;
}

interface Tally extends Omit<CensusEntry, 'values'> {
  tag: number;
  values: Map<string, number>;
}

const MAX_CENSUS_VALUES = 10_000;
const MAX_VALUE_LENGTH = 1024;
/** Words and long numbers in binary data. Shorter runs of printable bytes are mostly chance. */
const READABLE_RUN = /[\t -~]{6,}/g;
const MEANINGFUL = /[A-Za-z]{4}|(?<![\d.])\d{6}|\d\.\d+\.\d+\.\d/;

export class ValueCensus {
  private readonly listed = new Set(listedTags());
  private readonly tallies = new Map<string, Tally>();

  add({ meta, dataSet }: DicomFile, preamble?: Buffer): void {
    const inFile = new Map<Tally, Set<string>>();
    const found = (name: string, tag: number, vr: string, values: string[]): void => {
      if (values.length === 0) return;
      const tally = this.tallies.get(name) ?? {
        name,
        tag,
        vr,
        files: 0,
        values: new Map(),
        truncated: false,
      };
      this.tallies.set(name, tally);
      const seen = inFile.get(tally) ?? new Set();
      inFile.set(tally, seen);
      for (const value of values) seen.add(value.slice(0, MAX_VALUE_LENGTH));
    };
    if (preamble) found('(preamble)', 0, '', readableRuns(preamble));
    for (const part of [meta, dataSet])
      eachElement(part, (element, owner) => {
        const values = this.valuesOf(element, owner);
        if (values.length > 0) found(nameOf(element), element.tag, element.vr, values);
      });

    for (const [tally, values] of inFile) {
      tally.files++;
      for (const value of values) {
        if (tally.values.size >= MAX_CENSUS_VALUES && !tally.values.has(value)) tally.truncated = true;
        // A copy, because a slice would keep the whole block that it came from in memory.
        else
          tally.values.set(
            tally.values.has(value) ? value : Buffer.from(value).toString(),
            (tally.values.get(value) ?? 0) + 1,
          );
      }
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

  private valuesOf(element: DataElement, owner: DataSet): string[] {
    const { tag, vr } = element;
    if (element.items || element.length === 0 || isPixelData(tag) || isPrivateCreator(tag)) return [];
    const { kind, localized } = traitsOf(vr);
    const isSuspect = isPrivate(tag) || this.listed.has(tag) || vr === 'UN';
    if (kind === 'binary') {
      if (!isSuspect) return [];
      if (element.length <= 256 && /^[ -~]+\0?$/.test(element.latin1 ?? '')) return owner.values(element);
      const runs = element.bytes ? readableRuns(element.bytes) : [];
      return runs.length > 0 ? runs : ['<binary data>'];
    }
    const isNumber = kind !== 'text' || vr === 'DS' || vr === 'IS';
    const isFreeForm = localized || ['DA', 'DT', 'AE', 'UR'].includes(vr);
    const values = isFreeForm || isSuspect ? owner.values(element).filter(Boolean) : [];
    // Of private numbers, only those that could be a date, a time stamp or an ID.
    return isNumber && !this.listed.has(tag) ? values.filter((value) => /^\d{7,}$/.test(value)) : values;
  }
}

function readableRuns(bytes: Buffer): string[] {
  const runs = (bytes.toString('latin1') + inflatedText(bytes)).match(READABLE_RUN) ?? [];
  return runs.filter((run) => MEANINGFUL.test(run)).map((run) => run.trim());
}

/** GE gzips its protocol, after a four-byte length. */
function inflatedText(bytes: Buffer): string {
  if (bytes.toString('hex', 4, 7) !== '1f8b08') return '';
  try {
    return `\n${gunzipSync(bytes.subarray(4, 4 + bytes.readUInt32LE(0)), { maxOutputLength: 2 ** 22 }).toString('latin1')}`;
  } catch {
    return '';
  }
}
