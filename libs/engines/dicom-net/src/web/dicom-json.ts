// The DICOM JSON model (PS3.18 F.2).
import {
  dictionaryVr,
  isGroupLength,
  isPixelData,
  parseDecimal,
  SPECIFIC_CHARACTER_SET,
  tagOf,
  traitsOf,
  type DataElement,
  type DataSet,
  type Vr,
} from '@larmor/dicom';

export interface JsonAttribute {
  vr: Vr;
  Value?: unknown[];
  InlineBinary?: string;
  BulkDataURI?: string;
}

export type DicomJson = Record<string, JsonAttribute>;

/** A longer binary value is given by its address. */
const INLINE_BYTES = 1024;
const NAME_GROUPS = ['Alphabetic', 'Ideographic', 'Phonetic'];

function jsonKey(tag: number): string {
  return tag.toString(16).toUpperCase().padStart(8, '0');
}

/** A bulk value is at `bulkBase` and then its path: tags and item indexes with dots between, which `elementAt` reads. */
export function toDicomJson(dataSet: DataSet, bulkBase: string): DicomJson {
  const json: DicomJson = {};
  for (const element of dataSet.elements) {
    const key = jsonKey(element.tag);
    if (!isGroupLength(element.tag)) json[key] ??= attributeOf(dataSet, element, bulkBase + key);
  }
  return json;
}

export function elementAt(dataSet: DataSet | undefined, path: string[]): DataElement | undefined {
  const [key = '', index, ...below] = path;
  const element = /^[\da-f]{8}$/i.test(key) ? dataSet?.get(parseInt(key, 16)) : undefined;
  return index === undefined ? element : elementAt(element?.items?.[Number(index)], below);
}

/** Standard attributes by keyword. Text has `\` between its values, and a list is a sequence's items. */
export function dicomJsonOf(
  values: Record<string, string | number | DicomJson[] | null | undefined>,
): DicomJson {
  const json: DicomJson = {};
  for (const [keyword, value] of Object.entries(values)) {
    if (value === undefined) continue;
    const tag = tagOf(keyword);
    const vr = dictionaryVr(tag) ?? 'UN';
    const texts = value === null || value === '' ? [] : String(value).split('\\');
    json[jsonKey(tag)] = Array.isArray(value) ? { vr, Value: value } : withValues(vr, texts);
  }
  return json;
}

/** In tag order, as F.2.2 asks. An object would put the keys that look like whole numbers first. */
export function stringifyDicomJson(json: DicomJson): string {
  const members = Object.keys(json)
    .sort()
    .map((key) => {
      const { vr, Value } = json[key]!;
      const items = vr === 'SQ' && (Value as DicomJson[] | undefined)?.map(stringifyDicomJson);
      return `"${key}":${items ? `{"vr":"SQ","Value":[${items.join(',')}]}` : JSON.stringify(json[key])}`;
    });
  return `{${members.join(',')}}`;
}

/** The width of the words to reverse, so that a value of a big endian file becomes little endian. */
export function swapWidth({ vr, littleEndian }: DataElement): number {
  return littleEndian ? 1 : (traitsOf(vr).width ?? 1);
}

export function swapped(bytes: Buffer, width: number): Buffer {
  if (width === 1 || bytes.length % width !== 0) return bytes;
  const copy = Buffer.from(bytes);
  return width === 2 ? copy.swap16() : width === 4 ? copy.swap32() : copy.swap64();
}

function attributeOf(dataSet: DataSet, element: DataElement, address: string): JsonAttribute {
  const { tag, vr, items, length } = element;
  if (items?.length)
    return { vr, Value: items.map((item, index) => toDicomJson(item, `${address}.${index}.`)) };
  if (items || length === 0) return { vr };
  // JSON is UTF-8, whatever the file is in.
  if (tag === SPECIFIC_CHARACTER_SET) return { vr, Value: ['ISO_IR 192'] };
  const isBinary = traitsOf(vr).kind === 'binary';
  if (!element.isLoaded || isPixelData(tag) || (isBinary && length > INLINE_BYTES))
    return { vr, BulkDataURI: address };
  if (isBinary) return { vr, InlineBinary: swapped(element.bytes!, swapWidth(element)).toString('base64') };
  return withValues(vr, dataSet.values(element));
}

function withValues(vr: Vr, texts: string[]): JsonAttribute {
  return texts.length === 0
    ? { vr }
    : { vr, Value: texts.map((text) => (text === '' ? null : typed(vr, text))) };
}

function typed(vr: Vr, text: string): unknown {
  if (vr === 'PN') {
    const groups = text.split('=');
    return Object.fromEntries(
      NAME_GROUPS.flatMap((name, index) => (groups[index] ? [[name, groups[index]]] : [])),
    );
  }
  if (vr === 'SV' || vr === 'UV') return Number.isSafeInteger(Number(text)) ? Number(text) : text;
  return vr === 'DS' || vr === 'IS' || traitsOf(vr).kind === 'number' ? (parseDecimal(text) ?? null) : text;
}
