// The ways in which a profile names a DICOM element.
import {
  dictionaryVr,
  findTag,
  groupOf,
  keywords,
  makeTag,
  privateEntry,
  type DataElement,
  type Vr,
} from '@larmor/dicom';
import { didYouMean } from '@larmor/text';
import { ValueError } from '../errors';
import type { ElementMatcher, PathStep } from './profile';

const GROUP = String.raw`(?:0x)?([\da-f]{4}|[56]0xx|[56]0[\da-f]{2}-[56]0[\da-f]{2})`;
const TUPLE = new RegExp(String.raw`^\(? *${GROUP} *, *(?:0x)?([\da-f]{4}) *\)?$`, 'i');
const HEX = new RegExp(String.raw`^${GROUP}([\da-f]{4})$`, 'i');
const PRIVATE = /^\( *(?:0x)?([\da-f]{4}) *,(.+), *(?:0x|xx|10)?([\da-f]{2}) *\)$/i;

/** Throws ValueError, whose message is a whole sentence. */
export function parseElementPath(name: string): PathStep[] {
  const parts = splitAtDots(name);
  if (parts.length % 2 === 0 || parts.some((part, at) => at % 2 === 1 && !/^(\d{1,9}|\*)$/.test(part)))
    throw new ValueError(`"${name}" needs an item number or * between elements, as in Sequence.0.Element.`);

  const steps: PathStep[] = [];
  for (let at = 0; at < parts.length; at += 2) {
    const matcher = parseMatcher(parts[at]!);
    const item = parts[at + 1];
    if (item !== undefined && matcher.kind === 'tag' && (vrOf(matcher) ?? 'SQ') !== 'SQ')
      throw new ValueError(`"${parts[at]}" is not a sequence, so nothing can be named inside it.`);
    steps.push({ matcher, item: item === undefined || item === '*' ? item : Number(item) });
  }
  return steps;
}

/** A private creator may have dots, and parentheses, of its own. */
function splitAtDots(name: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const character of name) {
    depth += Number(character === '(') - Number(character === ')');
    if (character === '.' && depth === 0) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts.map((part) => part.trim());
}

function parseMatcher(text: string): ElementMatcher {
  const [, group, element] = TUPLE.exec(text) ?? HEX.exec(text) ?? [];
  if (group && element) {
    const [first = '', last = first] = group.replace(/^(..)xx$/i, '$100-$1ff').split('-');
    const [firstGroup, lastGroup] = [parseInt(first, 16), parseInt(last, 16)];
    if (firstGroup > lastGroup) throw new ValueError(`The range in "${text}" runs backwards.`);
    if (firstGroup === lastGroup) return { kind: 'tag', tag: makeTag(firstGroup, parseInt(element, 16)) };
    return { kind: 'repeating', firstGroup, lastGroup, element: parseInt(element, 16) };
  }

  const [, privateGroup, creator, offset] = PRIVATE.exec(text) ?? [];
  if (privateGroup && creator && offset) {
    if (parseInt(privateGroup, 16) % 2 === 0)
      throw new ValueError(`"${text}" has a creator, but only odd groups are private.`);
    const unquoted = creator.trim().replace(/^["'“](.*)["'”]$/, '$1');
    return {
      kind: 'private',
      group: parseInt(privateGroup, 16),
      creator: unquoted.trim(),
      offset: parseInt(offset, 16),
    };
  }

  const tag = findTag(text);
  if (tag === undefined) {
    const wayOut = didYouMean(text, keywords()) || ' Name it by keyword or by tag, such as (0010,0010).';
    throw new ValueError(`"${text}" is not a DICOM element.${wayOut}`);
  }
  const firstGroup = groupOf(tag);
  if (firstGroup !== 0x5000 && firstGroup !== 0x6000) return { kind: 'tag', tag };
  return { kind: 'repeating', firstGroup, lastGroup: firstGroup + 0xff, element: tag & 0xffff };
}

export function matches(
  matcher: ElementMatcher,
  { tag, creator }: Pick<DataElement, 'tag' | 'creator'>,
): boolean {
  if (matcher.kind === 'tag') return tag === matcher.tag;
  const group = groupOf(tag);
  if (matcher.kind === 'private')
    return group === matcher.group && (tag & 0xff) === matcher.offset && creator === matcher.creator;
  const inRange = group >= matcher.firstGroup && group <= matcher.lastGroup && group % 2 === 0;
  return inRange && (tag & 0xffff) === matcher.element;
}

/** The dictionary's VR, if it has one. */
export function vrOf(matcher: ElementMatcher): Vr | undefined {
  if (matcher.kind === 'tag') return dictionaryVr(matcher.tag);
  if (matcher.kind === 'repeating') return dictionaryVr(makeTag(matcher.firstGroup & ~1, matcher.element));
  return privateEntry(makeTag(matcher.group, matcher.offset), matcher.creator)?.vr;
}
