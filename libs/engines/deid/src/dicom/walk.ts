// Decides the fate of every element at every depth: fields first, then the settings, then the built-in base.
import {
  creatorTagOf,
  isGroupLength,
  isPrivate,
  isPrivateCreator,
  NO_BYTES,
  SPECIFIC_CHARACTER_SET,
  type DataElement,
  type DataSet,
  type DicomFile,
} from '@larmor/dicom';
import type { Baseline, Fate, Mode } from '../basic/baseline';
import { writeDummyContent } from '../basic/dummies';
import type { DicomSection } from '../profile/profile';
import { applyFields } from './apply-fields';
import { isAtEnd, Level, merge, pathInto, pathTo, ROOT_PATH } from './field-index';
import type { Cursor, DottedPath, FieldIndex } from './field-index';
import { giveReason, type FileContext } from './file-context';
import { insertMissing } from './insert-element';
import { warnOfLoss } from './losses';

/** One data set under way. */
interface Visit {
  dataSet: DataSet;
  level: Level;
  /** Followed only when the profile has regexes. */
  path: DottedPath;
  mode: Mode;
  /** Shared with the enclosing sequence, whose fate depends on it. */
  found: Found;
  /** Placeholders for elements that a field may insert. */
  absent?: Set<DataElement>;
}

/** What the fields did in a sequence's items, at any depth. */
interface Found {
  named: boolean;
  keptByPath: boolean;
}

// A regex must not reach the parts of the file meta that say how to read the file.
const STRUCTURAL_META = new Set([0x00020001, 0x00020002, 0x00020010]);

export class Walk {
  private inMeta = false;

  constructor(
    private readonly section: DicomSection,
    private readonly fields: FieldIndex,
    private readonly baseline: Baseline | undefined,
    private readonly context: FileContext,
  ) {}

  run({ meta, dataSet }: DicomFile): void {
    const found = { named: false, keptByPath: false };
    this.visit(dataSet, this.fields.top, ROOT_PATH, 'plain', found);
    this.inMeta = true;
    this.visit(meta, this.fields.top, ROOT_PATH, 'plain', found);
  }

  private visit(dataSet: DataSet, level: Level, path: DottedPath, mode: Mode, found: Found): void {
    const { inserting } = level;
    const absent =
      inserting.length > 0 ? insertMissing(dataSet, inserting, this.inMeta, this.context) : undefined;
    const visit: Visit = { dataSet, level, path, mode, found, absent };
    let looseCreators: Set<DataElement> | undefined;
    let usedCreators: Set<number> | undefined;

    dataSet.retain((element) => {
      const cursors = this.cursorsOn(element, visit);
      const isNamed = cursors.length > 0 && cursors.some(isAtEnd);
      if (!isNamed && isPrivateCreator(element.tag)) {
        if (this.dropsPrivate(dataSet)) (looseCreators ??= new Set()).add(element);
        return true;
      }
      const stays = isNamed
        ? this.decideNamed(element, cursors, visit)
        : this.decideUnnamed(element, cursors, visit);
      if (!stays) warnOfLoss(dataSet, element, this.context);
      else if (isPrivate(element.tag)) (usedCreators ??= new Set()).add(creatorTagOf(element.tag));
      return stays;
    });

    // A creator stays for as long as its block has an element (PS3.5 7.8.1).
    if (!looseCreators) return;
    dataSet.retain((element) => {
      if (!isPrivateCreator(element.tag) || !looseCreators!.has(element) || usedCreators?.has(element.tag))
        return true;
      giveReason(this.context, element, 'nothing is left in its block');
      return false;
    });
  }

  /** The fields that name the element, or something inside it. */
  private cursorsOn(element: DataElement, { level, path }: Visit): readonly Cursor[] {
    const { tag } = element;
    if (!this.fields.hasPatterns || STRUCTURAL_META.has(tag) || isGroupLength(tag))
      return level.find(element);
    return merge(level.find(element), this.fields.matchPatterns(pathTo(tag, path)));
  }

  private decideNamed(element: DataElement, cursors: readonly Cursor[], visit: Visit): boolean {
    const { dataSet, found } = visit;
    const own = cursors.filter(isAtEnd);
    const state = {
      present: !visit.absent?.has(element),
      mayInsert: !dataSet.parent || !this.fields.recursive,
    };
    const original = this.baseline && element.bytes;
    const stays = applyFields(dataSet, element, own, state, this.context);
    if (stays && this.baseline) {
      this.baseline.noteNamed(dataSet, element, original, this.context);
      if (element.length > 0 && own.some(({ field }) => field.action.kind.startsWith('increment')))
        this.context.exceptions.dates ??= 'shifted';
    }
    found.named = true;
    found.keptByPath ||= stays && own.some(({ depth }) => depth > 0);
    if (stays && element.items) this.descend(element, cursors, visit, 'plain');
    return stays;
  }

  private decideUnnamed(element: DataElement, cursors: readonly Cursor[], visit: Visit): boolean {
    const { dataSet } = visit;
    const fate = this.fateOf(element, visit);
    const loses = fate === 'remove' || fate === 'empty' || fate === 'dummyContent';
    let isNamedInside = cursors.length > 0;
    // A sequence that would be lost is entered only for a path's sake, and the rest of it is scrubbed.
    if (element.items && (isNamedInside || !loses)) {
      const inside = this.descend(element, cursors, visit, loses ? 'scrub' : fate);
      if (inside.keptByPath) return true;
      isNamedInside ||= inside.named;
    }
    if (fate === 'remove') return false;
    if (fate === 'empty') dataSet.setBytes(element, NO_BYTES);
    if (fate === 'dummyContent') writeDummyContent(dataSet, element, this.context);
    return (isNamedInside && element.items !== undefined) || !this.isUndefined(dataSet, element);
  }

  private descend(sequence: DataElement, cursors: readonly Cursor[], outer: Visit, mode: Mode): Found {
    const { recursive, hasPatterns } = this.fields;
    const found = { named: false, keptByPath: false };
    const entering = cursors.filter((cursor) => !isAtEnd(cursor));
    sequence.items!.forEach((item, index) => {
      const path = hasPatterns ? pathInto(pathTo(sequence.tag, outer.path), index) : ROOT_PATH;
      this.visit(item, recursive ?? Level.inside(entering, index), path, mode, found);
    });
    outer.found.named ||= found.named;
    outer.found.keptByPath ||= found.keptByPath;
    return found;
  }

  private fateOf(element: DataElement, { dataSet, mode }: Visit): Fate {
    if (this.section.removePrivateTags && isPrivate(element.tag)) {
      giveReason(this.context, element, 'remove-private-tags');
      return 'remove';
    }
    if (!this.baseline || (!dataSet.parent && this.context.settled.has(element.tag))) return 'plain';
    return this.baseline.apply(dataSet, element, mode, this.context);
  }

  /** Whether `remove-undefined` takes an element that no field names. */
  private isUndefined(owner: DataSet, element: DataElement): boolean {
    if (!this.section.removeUndefined || owner.parent || this.inMeta) return false;
    if (element.tag === SPECIFIC_CHARACTER_SET || this.context.settled.has(element.tag)) return false;
    giveReason(this.context, element, 'remove-undefined');
    return true;
  }

  private dropsPrivate(owner: DataSet): boolean {
    return (
      this.section.removePrivateTags || !!this.baseline || (this.section.removeUndefined && !owner.parent)
    );
  }
}
