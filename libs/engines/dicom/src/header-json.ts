// A header as typed JSON by keyword, for search and display. It is a summary: the file stays the record.
import type { DataSet } from './data-set';
import { keywordOf } from './dictionary';
import type { DataElement } from './element';
import { isGroupLength } from './tag';
import { parseDecimal } from './values';
import { traitsOf } from './vr';

export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

const HEADER_JSON_LIMITS = {
  /** A longer value is left out. */
  valueBytes: 10_240,
  itemsPerSequence: 16,
  /** Counted over keywords and values. Sequences come last, so they are what is cut. */
  totalBytes: 128 * 1024,
} as const;

/** Leaves out empty, binary and private elements. */
export function headerToJson(dataSet: DataSet): Record<string, JsonValue> {
  return convert(dataSet, { bytes: HEADER_JSON_LIMITS.totalBytes });
}

/** Of an element that is no sequence. Nothing if it is empty or binary. */
export function valueToJson(dataSet: DataSet, element: DataElement): JsonValue | undefined {
  const values = typedValues(dataSet, element);
  return values.length > 1 ? values : values[0];
}

function convert(dataSet: DataSet, budget: { bytes: number }): Record<string, JsonValue> {
  const json: Record<string, JsonValue> = {};
  const sequences: [string, DataSet[]][] = [];
  for (const element of dataSet.elements) {
    const keyword = keywordOf(element.tag);
    if (!keyword || keyword in json || isGroupLength(element.tag)) continue;
    if (element.items) {
      sequences.push([keyword, element.items]);
    } else if (element.length <= Math.min(HEADER_JSON_LIMITS.valueBytes, budget.bytes)) {
      const value = valueToJson(dataSet, element);
      if (value === undefined) continue;
      json[keyword] = value;
      budget.bytes -= keyword.length + element.length;
    }
  }
  for (const [keyword, items] of sequences) {
    if ((budget.bytes -= keyword.length) <= 0) break;
    const converted: JsonValue[] = (json[keyword] = []);
    for (const item of items.slice(0, HEADER_JSON_LIMITS.itemsPerSequence))
      if ((budget.bytes -= 2) > 0) converted.push(convert(item, budget));
  }
  return json;
}

function typedValues(dataSet: DataSet, element: DataElement): JsonValue[] {
  const { kind } = traitsOf(element.vr);
  if (kind === 'binary') return [];
  const values = dataSet.values(element);
  if (kind === 'number') return values.map((value) => parseDecimal(value) ?? null);
  if (element.vr !== 'DS' && element.vr !== 'IS') return values.map(storable);
  return values.map((value) => parseDecimal(value) ?? (storable(value) || null));
}

/** Postgres refuses NUL and lone surrogates in jsonb. */
function storable(text: string): string {
  return text.replaceAll('\0', '').replace(/\p{Cs}/gu, '\uFFFD');
}
