// Reads JSON, tables, text and NIfTI headers as fields.
import { readTable, TableError, type Table } from '@larmor/text';
import { readableRuns } from './binary-text';
import { Fields, type Field, type Role } from './field';
import { roleOfKey } from './roles';

export interface Volume {
  fields: Field[];
  /** Voxels along each axis, time included. */
  shape: number[];
  /** In millimetres. */
  spacing: number[];
}

const [LONGEST_NAME, PIECE_LENGTH] = [200, 2 ** 21];
/** Offset and length of each text in a NIfTI-1 or Analyze header, and in a NIfTI-2 header. */
const NIFTI_TEXTS = {
  1: {
    data_type: [4, 10],
    db_name: [14, 18],
    descrip: [148, 80],
    aux_file: [228, 24],
    intent_name: [328, 16],
  },
  2: { descrip: [240, 80], aux_file: [320, 24], intent_name: [508, 16] },
} as const;

/** Each value goes under the dotted path of its keys. Keys are read too, since one may be a name or an ID. */
export function addTree(fields: Fields, tree: unknown, root: string): void {
  // Not recursive, so that any depth will do.
  const waiting: [unknown, string, Role][] = [[tree, root, 'description']];
  for (let next; (next = waiting.pop());) {
    const [node, name, role] = next;
    if (typeof node === 'string') fields.add({ name, role }, [node.trim()]);
    else if (typeof node === 'number') {
      // Outside the keys that say so, a number is a measurement unless it could be a date or an ID.
      const isPlain = ['description', 'text', 'fixed'].includes(role);
      if (!isPlain || /^\d{7,}$/.test(String(node)))
        fields.add({ name, role: isPlain ? 'data' : role }, [String(node)]);
    } else if (Array.isArray(node)) for (const item of node) waiting.push([item, name, role]);
    else if (node && typeof node === 'object')
      for (const [key, value] of Object.entries(node).reverse()) {
        fields.add({ name: `${root} keys`, role: 'text', isListed: false }, [key]);
        // The DICOM JSON model keeps a value one or two keys below its tag (PS3.18 F.2).
        const inner = ['Value', 'Alphabetic', 'Ideographic', 'Phonetic'].includes(key)
          ? role
          : roleOfKey(key);
        waiting.push([value, `${name}.${key}`.slice(0, LONGEST_NAME), inner]);
      }
  }
}

/** Undefined when it is not JSON. */
export function jsonFields(text: string): Field[] | undefined {
  const fields = new Fields();
  try {
    addTree(fields, JSON.parse(text), 'JSON');
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
  return fields.all();
}

/** Whole lines, so that the values of a large file are not all held at once. */
export function* piecesOf(text: string): Generator<string> {
  for (let at = 0, end; at < text.length; at = end) {
    end = text.indexOf('\n', at + PIECE_LENGTH) + 1 || text.length;
    yield text.slice(at, end);
  }
}

/** A piece at a time. One that cannot be read as a table is read as text. */
export function* tableFields(text: string): Generator<Field[]> {
  let headerLine = '';
  for (const piece of piecesOf(text)) {
    const table = tableIn(headerLine + piece);
    if (!table) {
      yield textFields(piece, false);
      continue;
    }
    const { header, rows, titleRows } = table;
    const opening = (headerLine + piece).split('\n', header.line);
    headerLine ||= `${opening.at(-1)}\n`;
    const fields = new Fields();
    if (titleRows > 0) fields.add({ name: 'table title', role: 'description' }, opening.slice(0, -1));
    const columns = header.cells.map((cell) => ({
      name: `column "${cell.trim()}"`.slice(0, LONGEST_NAME),
      role: roleOfKey(cell),
    }));
    // A table may have no header, and then this is its first row.
    fields.add({ name: 'column names', role: 'text' }, header.cells);
    for (const { cells } of rows)
      cells.forEach((cell, at) =>
        fields.add(columns[at] ?? { name: 'column', role: 'description' }, [cell.trim()]),
      );
    yield fields.all();
  }
}

function tableIn(text: string): Table | undefined {
  try {
    return readTable(text, { isColumn: () => true });
  } catch (error) {
    if (error instanceof TableError) return undefined;
    throw error;
  }
}

/** Line by line. `Key: value`, `key = value` and `<key>value` are read as a key would be. */
export function textFields(text: string, isMarkup: boolean): Field[] {
  const fields = new Fields();
  const lines = isMarkup ? text.replaceAll('<', '\n<').split('\n') : text.split('\n');
  for (const line of lines) {
    const [, key, value] =
      /^[\s.#"<-]*([A-Za-z][\w '()-]{1,60})"?\s*[:=>]\s*(\S.*)$/.exec(line.slice(0, 512)) ?? [];
    const role = key ? roleOfKey(key) : 'description';
    if (key && value && line.length <= 512 && !['description', 'text', 'fixed'].includes(role))
      fields.add({ name: `text ${key.trim()}`, role }, [value.trim().replace(/^"|",?$/g, '')]);
    else fields.add({ name: 'text', role: 'description' }, isMarkup ? markupText(line) : [line.trim()]);
  }
  return fields.all();
}

/** What stands after one tag, and the values of its attributes other than namespaces. */
function markupText(line: string): string[] {
  const end = line.startsWith('<') ? line.indexOf('>') + 1 : 0;
  const quoted = line.slice(0, end).split('"');
  const attributes = quoted.filter(
    (value, at) => at % 2 === 1 && !/^https?:\/\/(schemas|purl|www\.w3)\./.test(value),
  );
  return [...attributes, line.slice(end).trim()];
}

/** How many bytes the header and its extensions take, or undefined if it is not NIfTI or Analyze. */
export function niftiHeaderBytes(head: Buffer, name: string): number | undefined {
  const layout = niftiLayout(head, name);
  if (!layout) return undefined;
  const { version, view, little } = layout;
  const offset = version === 1 ? view.getFloat32(108, little) : Number(view.getBigInt64(168, little));
  // A header in a file of its own has no offset to its voxels.
  return offset >= 348 ? Math.floor(offset) : Infinity;
}

export function readVolume(bytes: Buffer, name: string): Volume {
  const { version, view, little } = niftiLayout(bytes, name)!;
  const fields = new Fields();
  const texts = (at: number, length: number): string[] =>
    bytes
      .toString('latin1', at, at + length)
      .split('\0')
      .map((text) => text.trim());
  for (const [key, [at, length]] of Object.entries<readonly [number, number]>(NIFTI_TEXTS[version]))
    fields.add({ name: `NIfTI ${key}`, role: 'description' }, texts(at, length));
  // Analyze 7.5 has a scan number, a patient ID and a date where NIfTI has its orientation.
  if (version === 1 && !/^n[+i]1/.test(bytes.toString('latin1', 344, 348))) {
    fields.add({ name: 'Analyze patient_id', role: 'id' }, texts(283, 10));
    fields.add({ name: 'Analyze exp_date', role: 'date' }, texts(293, 10));
  }
  fields.add(
    { name: 'NIfTI extension', role: 'description' },
    readableRuns(bytes.subarray(version === 1 ? 352 : 544)),
  );
  const size = (axis: number): number =>
    version === 1 ? view.getInt16(40 + 2 * axis, little) : Number(view.getBigInt64(16 + 8 * axis, little));
  const step = (axis: number): number =>
    version === 1 ? view.getFloat32(76 + 4 * axis, little) : view.getFloat64(104 + 8 * axis, little);
  return {
    fields: fields.all(),
    shape: [1, 2, 3, 4].map((axis) => (axis <= size(0) ? size(axis) : 1)),
    spacing: [1, 2, 3].map((axis) => Math.abs(step(axis))),
  };
}

function niftiLayout(
  head: Buffer,
  name: string,
): { version: 1 | 2; view: DataView; little: boolean } | undefined {
  if (head.length < 348) return undefined;
  const view = new DataView(head.buffer, head.byteOffset, head.length);
  for (const little of [true, false]) {
    const size = view.getInt32(0, little);
    if (size === 348 && (/^n[+i]1/.test(head.toString('latin1', 344, 348)) || /\.hdr(\.gz)?$/i.test(name)))
      return { version: 1, view, little };
    if (size === 540 && head.length >= 540 && /^n[+i]2/.test(head.toString('latin1', 4, 8)))
      return { version: 2, view, little };
  }
  return undefined;
}
