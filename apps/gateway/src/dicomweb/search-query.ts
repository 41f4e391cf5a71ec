// Reads QIDO-RS parameters (PS3.18 8.3.4).
import { badRequest, LIMITS, type DicomSearchQuery } from '@larmor/contracts';
import { findTag, keywordOf, keywords } from '@larmor/dicom';
import {
  INSTANCE_KEYWORDS,
  matchingKey,
  type DicomLevel,
  type DicomSearch,
  type MatchingKey,
} from '@larmor/hierarchy';
import { SEARCH_ATTRIBUTES } from '@larmor/intake';
import { didYouMean } from '@larmor/text';

export interface Search extends DicomSearch {
  /** Tags to return beside the usual ones. */
  included: number[];
  includesAll: boolean;
}

const STUDY_KEYS = [...SEARCH_ATTRIBUTES.study, 'ModalitiesInStudy'];
const SERIES_KEYS = [...STUDY_KEYS, ...SEARCH_ATTRIBUTES.series];
const MATCHED: Record<DicomLevel, string[]> = {
  study: STUDY_KEYS,
  series: SERIES_KEYS,
  instance: [...SERIES_KEYS, ...INSTANCE_KEYWORDS],
};

export function readSearch(
  level: DicomLevel,
  { limit, offset = 0, includefield = [], fuzzymatching, ...parameters }: DicomSearchQuery,
): Search {
  const fields = [includefield]
    .flat()
    .flatMap((list) => list.split(','))
    .filter(Boolean);
  const included = fields.filter((name) => name !== 'all').map(tagNamed);
  const keys: MatchingKey[] = [];
  for (const [name, given] of Object.entries(parameters)) {
    const [tag, values] = [tagNamed(name), [given].flat().filter((value) => !/^\**$/.test(value))];
    included.push(tag);
    if (values.length === 0) continue;
    const keyword = keywordOf(tag) ?? '';
    // Passing over it would answer with matches that were not asked for.
    if (name.includes('.') || !MATCHED[level].includes(keyword))
      throw badRequest(`${name}: a search for a ${level} can match only ${MATCHED[level].join(', ')}.`);
    keys.push(matchingKey(keyword, values));
  }
  return {
    keys,
    included,
    includesAll: fields.includes('all'),
    limit: Math.min(limit ?? Infinity, LIMITS.pageSize),
    offset,
  };
}

/** Of a path into a sequence, the sequence. */
function tagNamed(path: string): number {
  const [name = ''] = path.trim().split('.');
  const tag = /^[\da-f]{8}$/i.test(name) ? parseInt(name, 16) : findTag(name);
  if (tag === undefined)
    throw badRequest(`"${name}" is no DICOM keyword or tag.${didYouMean(name, keywords())}`);
  return tag;
}
