// A file's header is that of its first instance. These are the values that its other instances add.
import { valueToJson, type DataSet, type JsonValue } from '@larmor/dicom';

/** Distinct values by keyword, as a header's JSON has them and in the order in which they were met. */
export type VaryingValues = Record<string, JsonValue[]>;

const VARYING_KEYWORDS = [
  ...['EchoTime', 'RepetitionTime', 'InversionTime', 'FlipAngle', 'DiffusionBValue'],
  ...['ImageType', 'ImageOrientationPatient', 'SliceThickness', 'AcquisitionNumber'],
];
const VARYING_LIMITS = { valuesPerKeyword: 32, valueBytes: 256 };

export class DistinctValues {
  /** By keyword, and then by their JSON. */
  private readonly seen = new Map<string, Map<string, JsonValue>>();

  /** The header as it is stored, so after any profile. */
  addInstance(header: DataSet): void {
    for (const keyword of VARYING_KEYWORDS) {
      const element = header.get(keyword);
      if (element && !element.items && element.length <= VARYING_LIMITS.valueBytes)
        this.add(keyword, valueToJson(header, element));
    }
  }

  /** What is known of other instances: their values, or for a keyword that has none there, their header's. */
  addKnown(varying: VaryingValues, header: Record<string, unknown> = {}): this {
    for (const keyword of VARYING_KEYWORDS)
      for (const value of varying[keyword] ?? [header[keyword] as JsonValue | undefined])
        this.add(keyword, value);
    return this;
  }

  /** Leaves out a keyword whose only value is the one in `header`. */
  beyond(header: Record<string, unknown> = {}): VaryingValues {
    const adding = [...this.seen].filter(
      ([keyword, values]) => values.size > 1 || !values.has(JSON.stringify(header[keyword])),
    );
    return Object.fromEntries(adding.map(([keyword, values]) => [keyword, [...values.values()]]));
  }

  private add(keyword: string, value: JsonValue | undefined): void {
    if (value === undefined) return;
    const values = this.seen.get(keyword) ?? new Map<string, JsonValue>();
    if (values.size < VARYING_LIMITS.valuesPerKeyword)
      this.seen.set(keyword, values.set(JSON.stringify(value), value));
  }
}
