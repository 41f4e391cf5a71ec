// A tag is one unsigned number: the group in the high half, the element in the low half.
export const ITEM = 0xfffee000;
export const ITEM_END = 0xfffee00d;
export const SEQUENCE_END = 0xfffee0dd;
export const SPECIFIC_CHARACTER_SET = 0x00080005;
export const PIXEL_DATA = 0x7fe00010;

export function makeTag(group: number, element: number): number {
  return ((group << 16) | element) >>> 0;
}

export function groupOf(tag: number): number {
  return tag >>> 16;
}

export function isGroupLength(tag: number): boolean {
  return (tag & 0xffff) === 0;
}

export function isPrivate(tag: number): boolean {
  return (tag & 0x10000) !== 0;
}

/** (gggg,0010-00FF) reserves the block (gggg,xx00-xxFF) for one creator (PS3.5 7.8.1). */
export function isPrivateCreator(tag: number): boolean {
  return (tag & 0x1ff00) === 0x10000 && (tag & 0xff) !== 0;
}

/** The tag of the creator that reserves a private element's block. */
export function creatorTagOf(tag: number): number {
  return makeTag(groupOf(tag), (tag >>> 8) & 0xff);
}

export function isPixelData(tag: number): boolean {
  return tag === PIXEL_DATA || tag === 0x7fe00008 || tag === 0x7fe00009;
}

/** Curves (50xx) and overlays (60xx) repeat in even groups (PS3.5 7.6); this gives the tag in the first. */
export function inFirstRepeatingGroup(tag: number): number {
  const family = tag >>> 24;
  return (family === 0x50 || family === 0x60) && !isPrivate(tag) ? tag & 0x7f00ffff : tag;
}

export function formatTag(tag: number): string {
  const digits = tag.toString(16).toUpperCase().padStart(8, '0');
  return `(${digits.slice(0, 4)},${digits.slice(4)})`;
}
