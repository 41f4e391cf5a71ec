// Each element before and after, with the rule responsible: for `deid test` and `deid-log`.
import {
  formatTag,
  isGroupLength,
  keywordOf,
  traitsOf,
  type DataElement,
  type DataSet,
  type DicomFile,
} from '@larmor/dicom';

export interface ElementChange {
  /** Dotted, as a profile would name it. */
  path: string;
  /** For DICOM elements only. */
  tag?: string;
  vr?: string;
  /** Undefined where the element is absent. */
  before?: string;
  after?: string;
  change: 'unchanged' | 'changed' | 'removed' | 'added';
  rule?: string;
}

interface Snapshot {
  path: string;
  /** Sorts in file order. */
  position: string;
  value: string;
  bytes?: Buffer;
  sequence?: DataElement;
}

const MAX_SHOWN_BYTES = 2 ** 16;

export class ChangeLog {
  readonly reasons = new Map<DataElement, string[]>();
  private readonly before: Map<DataElement, Snapshot>;

  constructor(private readonly file: DicomFile) {
    this.before = snapshot(file);
  }

  finish(): ElementChange[] {
    const after = snapshot(this.file);
    const byPosition = new Map<string, ElementChange>();
    for (const element of new Set([...this.before.keys(), ...after.keys()])) {
      const [old, now] = [this.before.get(element), after.get(element)];
      const { path, position } = (old ?? now)!;
      // An element that was replaced by a new one of the same tag is one change.
      const before = old?.value ?? byPosition.get(position)?.before;
      const isSame = before === now?.value && (!old?.bytes || !now?.bytes || old.bytes.equals(now.bytes));
      byPosition.set(old && byPosition.has(position) ? `${position}:${byPosition.size}` : position, {
        path,
        tag: formatTag(element.tag),
        vr: element.vr,
        before,
        after: now?.value,
        change: !now ? 'removed' : before === undefined ? 'added' : isSame ? 'unchanged' : 'changed',
        rule: this.ruleFor(element, isSame ? undefined : after),
      });
    }
    return [...byPosition].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, change]) => change);
  }

  /** A change with no rule of its own came with its sequence's. */
  private ruleFor(element: DataElement, after?: Map<DataElement, Snapshot>): string | undefined {
    const own = this.reasons.get(element)?.join(', then ');
    if (own || !after) return own;
    const sequence = (this.before.get(element) ?? after.get(element))?.sequence;
    return sequence ? this.ruleFor(sequence, after) : 'keeps the file valid';
  }
}

function snapshot({ meta, dataSet }: DicomFile): Map<DataElement, Snapshot> {
  const found = new Map<DataElement, Snapshot>();
  const visit = (owner: DataSet, pathPrefix: string, positionPrefix: string): void => {
    for (const element of owner.elements) {
      // Group lengths get their values only as the file is written.
      if (isGroupLength(element.tag)) continue;
      const path = pathPrefix + nameOf(element);
      const position = positionPrefix + formatTag(element.tag);
      const bytes = element.items ? undefined : element.bytes;
      found.set(element, {
        path,
        position,
        value: showValue(owner, element),
        bytes,
        sequence: owner.sequence,
      });
      element.items?.forEach((item, at) =>
        visit(item, `${path}.${at}.`, position + String(at).padStart(8, '0')),
      );
    }
  };
  visit(meta, '', '');
  visit(dataSet, '', '');
  return found;
}

/** In a form that a profile accepts as `name`. */
export function nameOf({ tag, creator }: DataElement): string {
  const tuple = formatTag(tag);
  return creator ? `${tuple.slice(0, 5)},"${creator}",${tuple.slice(8)}` : (keywordOf(tag) ?? tuple);
}

function showValue(owner: DataSet, element: DataElement): string {
  if (element.items) return `<${element.items.length} ${element.items.length === 1 ? 'item' : 'items'}>`;
  const isText =
    element.vr === 'UN' && element.length <= 1024 && /^[ -~]*\0?$/.test(element.latin1 ?? '\x01');
  if (
    element.isLoaded &&
    element.length <= MAX_SHOWN_BYTES &&
    (traitsOf(element.vr).kind !== 'binary' || isText)
  )
    return owner.values(element).join('\\');
  return `<${element.length} bytes>`;
}
