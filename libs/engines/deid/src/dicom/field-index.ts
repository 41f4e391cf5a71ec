// Finds the fields that name an element, quickly enough to ask for every element of every file.
import { keywordOf, type DataElement } from '@larmor/dicom';
import { matches } from '../profile/element-name';
import type { DicomField, PathStep } from '../profile/profile';

/** A field, and how far along its path the walk has come. */
export interface Cursor {
  field: DicomField;
  order: number;
  depth: number;
}

/** An element's dotted path, spelt both ways that a regex may match. */
export interface DottedPath {
  keywords: string;
  tags: string;
}

const NO_CURSORS: readonly Cursor[] = [];
const MAX_REMEMBERED_PATHS = 100_000;

export function stepOf({ field, depth }: Cursor): PathStep {
  return field.path[depth]!;
}

export function isAtEnd({ field, depth }: Cursor): boolean {
  return depth >= field.path.length - 1;
}

/** The fields that may name elements of one data set. */
export class Level {
  static readonly EMPTY = new Level([]);

  /** The `replace-with` fields that add their element when it is absent. */
  readonly inserting: Cursor[];
  private readonly byTag = new Map<number, Cursor[]>();
  private readonly others: Cursor[] = [];
  private readonly isEmpty: boolean;

  constructor(cursors: readonly Cursor[], mayInsert = true) {
    this.isEmpty = cursors.length === 0;
    this.inserting = mayInsert ? cursors.filter(({ field }) => inserts(field)) : [];
    for (const cursor of cursors) {
      const { matcher } = stepOf(cursor);
      if (matcher.kind !== 'tag') this.others.push(cursor);
      else this.byTag.set(matcher.tag, [...(this.byTag.get(matcher.tag) ?? []), cursor]);
    }
  }

  find(element: Pick<DataElement, 'tag' | 'creator'>): readonly Cursor[] {
    if (this.isEmpty) return NO_CURSORS;
    let found = this.byTag.get(element.tag) ?? NO_CURSORS;
    for (const cursor of this.others)
      if (matches(stepOf(cursor).matcher, element)) found = merge(found, [cursor]);
    return found;
  }

  /** The level of one item of a sequence that `cursors` lead into. */
  static inside(cursors: readonly Cursor[], index: number): Level {
    const entering = cursors.filter((cursor) => stepOf(cursor).item === '*' || stepOf(cursor).item === index);
    return entering.length === 0
      ? Level.EMPTY
      : new Level(entering.map((one) => ({ ...one, depth: one.depth + 1 })));
  }
}

export function inserts({ action, settings, path }: DicomField): boolean {
  const isExact =
    path.length > 0 && path.every(({ matcher, item }) => matcher.kind !== 'repeating' && item !== '*');
  return action.kind === 'replace-with' && settings.replaceWithInsert && isExact;
}

/** In the profile's order. */
export function merge(first: readonly Cursor[], second: readonly Cursor[]): readonly Cursor[] {
  if (first.length === 0 || second.length === 0) return first.length === 0 ? second : first;
  return [...first, ...second].sort((a, b) => a.order - b.order);
}

export class FieldIndex {
  readonly top: Level;
  /** The level of every item, under `recurse-sequence`. */
  readonly recursive?: Level;
  readonly hasPatterns: boolean;
  private readonly patterns: Cursor[];
  private readonly byPath = new Map<string, Cursor[]>();

  constructor(fields: DicomField[], recurse: boolean) {
    const cursors = fields.map((field, order) => ({ field, order, depth: 0 }));
    const named = cursors.filter(({ field }) => !field.pattern);
    this.top = new Level(named);
    this.recursive = recurse ? new Level(named, false) : undefined;
    this.patterns = cursors.filter(({ field }) => field.pattern);
    this.hasPatterns = this.patterns.length > 0;
  }

  /** The fields that name a standard element of the top level, in order. */
  naming(tag: number): DicomField[] {
    const cursors = merge(
      this.top.find({ tag, creator: undefined }),
      this.matchPatterns(pathTo(tag, ROOT_PATH)),
    );
    return cursors.filter(isAtEnd).map(({ field }) => field);
  }

  matchPatterns({ keywords, tags }: DottedPath): readonly Cursor[] {
    let found = this.byPath.get(tags);
    if (!found) {
      if (this.byPath.size >= MAX_REMEMBERED_PATHS) this.byPath.clear();
      const spellings = [...new Set([keywords, tags, tags.toLowerCase()])];
      found = this.patterns.filter(({ field }) => spellings.some((path) => field.pattern!.test(path)));
      this.byPath.set(tags, found);
    }
    return found;
  }
}

export const ROOT_PATH: DottedPath = { keywords: '', tags: '' };

export function pathTo(tag: number, parent: DottedPath): DottedPath {
  const hex = tag.toString(16).toUpperCase().padStart(8, '0');
  return { keywords: parent.keywords + (keywordOf(tag) ?? hex), tags: parent.tags + hex };
}

export function pathInto({ keywords, tags }: DottedPath, index: number): DottedPath {
  return { keywords: `${keywords}.${index}.`, tags: `${tags}.${index}.` };
}
