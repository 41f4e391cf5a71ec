// Turns QIDO-RS parameters (PS3.18 8.3.4) into conditions, by the matching rules of PS3.4 C.2.2.2.
import { badRequest, LIMITS, type DicomSearchQuery } from '@larmor/contracts';
import { Prisma } from '@larmor/db';
import { dictionaryVr, findTag, keywordOf, keywords } from '@larmor/dicom';
import { SEARCH_ATTRIBUTES } from '@larmor/intake';
import { didYouMean } from '@larmor/text';

export type SearchLevel = 'study' | 'series' | 'instance';

export interface Search {
  /** On a column `attributes`, which holds text by keyword. */
  conditions: Prisma.Sql[];
  /** On `dicom_series`, and met by a row of every study that has a match. Indexes can answer these. */
  hints: Prisma.Sql[];
  /** Tags to return beside the usual ones. */
  included: number[];
  includesAll: boolean;
  limit: number;
  offset: number;
}

const STUDY_KEYS = [...SEARCH_ATTRIBUTES.study, 'ModalitiesInStudy'];
const SERIES_KEYS = [...STUDY_KEYS, ...SEARCH_ATTRIBUTES.series];
const MATCHED: Record<SearchLevel, string[]> = {
  study: STUDY_KEYS,
  series: SERIES_KEYS,
  instance: [...SERIES_KEYS, 'SOPInstanceUID', 'SOPClassUID', 'InstanceNumber'],
};

/** As the index `dicom_series_by_date` has it. */
export const STUDY_DATE = asDigits(storedAs('StudyDate'));

export function readSearch(
  level: SearchLevel,
  { limit, offset = 0, includefield = [], fuzzymatching, ...keys }: DicomSearchQuery,
): Search {
  const fields = [includefield]
    .flat()
    .flatMap((list) => list.split(','))
    .filter(Boolean);
  const included = fields.filter((name) => name !== 'all').map(tagNamed);
  const conditions: Prisma.Sql[] = [];
  const hints: Prisma.Sql[] = [];
  for (const [name, given] of Object.entries(keys)) {
    const [tag, values] = [tagNamed(name), [given].flat().filter((value) => !/^\**$/.test(value))];
    included.push(tag);
    if (values.length === 0) continue;
    const keyword = keywordOf(tag) ?? '';
    // Passing over it would answer with matches that were not asked for.
    if (name.includes('.') || !MATCHED[level].includes(keyword))
      throw badRequest(`${name}: a search for a ${level} can match only ${MATCHED[level].join(', ')}.`);
    const condition = anyOf(values.map((value) => conditionOn(keyword, tag, value)));
    conditions.push(condition);
    hints.push(hintOn(keyword, values, condition));
  }
  return {
    conditions,
    hints,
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

function conditionOn(keyword: string, tag: number, value: string): Prisma.Sql {
  const [stored, list] = [storedAs(keyword), membersOf(value)];
  const vr = dictionaryVr(tag);
  if (keyword === 'ModalitiesInStudy')
    return Prisma.sql`EXISTS (SELECT FROM unnest(string_to_array(${stored}, chr(92))) AS modality WHERE modality LIKE ANY (${list.map(likePattern)}::text[]))`;
  if (vr === 'UI') return Prisma.sql`${stored} = ANY (${list}::text[])`;
  if (vr === 'DA' || vr === 'TM') return inRange(keyword, vr, stored, value);
  if (vr === 'IS') return Prisma.sql`ltrim(${stored}, '+0') = ${value.trim().replace(/^[+0]+/, '')}`;
  return vr === 'PN'
    ? Prisma.sql`${stored} ILIKE ${likePattern(value)}`
    : Prisma.sql`${stored} LIKE ${likePattern(value)}`;
}

function hintOn(keyword: string, values: string[], condition: Prisma.Sql): Prisma.Sql {
  const list = values.flatMap(membersOf);
  if (keyword === 'StudyInstanceUID') return Prisma.sql`"studyUid" = ANY (${list}::text[])`;
  if (keyword === 'SeriesInstanceUID') return Prisma.sql`"seriesUid" = ANY (${list}::text[])`;
  if (keyword === 'SOPInstanceUID')
    return Prisma.sql`"fileId" IN (SELECT "fileId" FROM instance WHERE uid = ANY (${list}::text[]))`;
  if (keyword === 'ModalitiesInStudy') {
    const modalities = anyOf(
      list.map((each) => Prisma.sql`${storedAs('Modality')} LIKE ${likePattern(each)}`),
    );
    return Prisma.sql`("projectId", "studyUid") IN (SELECT "projectId", "studyUid" FROM dicom_series WHERE ${modalities})`;
  }
  return SERIES_KEYS.includes(keyword) ? condition : Prisma.sql`true`;
}

function anyOf(conditions: Prisma.Sql[]): Prisma.Sql {
  return Prisma.join(conditions, ' OR ', '(', ')');
}

function membersOf(value: string): string[] {
  return value.split(/[,\\]/).map((each) => each.trim());
}

/** Only for a keyword that this code names. */
function storedAs(keyword: string): Prisma.Sql {
  return Prisma.raw(`(attributes->>'${keyword}')`);
}

function asDigits(dateOrTime: Prisma.Sql): Prisma.Sql {
  return Prisma.sql`(rpad(translate(${dateOrTime}, '.:', ''), 12, '0') COLLATE "C")`;
}

function inRange(keyword: string, vr: 'DA' | 'TM', stored: Prisma.Sql, value: string): Prisma.Sql {
  const [from = '', to = from, ...more] = value.trim().split('-');
  const format = vr === 'DA' ? /^(\d{8})?$/ : /^((\d\d){1,3}(\.\d{1,6})?)?$/;
  if (more.length > 0 || !format.test(from) || !format.test(to))
    throw badRequest(
      `${keyword}: write it as ${vr === 'DA' ? '20240301 or 20240301-20240331' : '0930 or 0930-1100'}.`,
    );
  // As 12 digits, so that a time with fewer stands for the whole hour or minute.
  const digits = (text: string, filler: string): string => text.replace('.', '').padEnd(12, filler);
  return Prisma.sql`${asDigits(stored)} BETWEEN ${digits(from, '0')} AND ${digits(to, '9')}`;
}

/** Only `*` and `?` are wildcards. */
function likePattern(value: string): string {
  return value
    .replace(/[\\%_]/g, '\\$&')
    .replace(/\*+/g, '%')
    .replaceAll('?', '_');
}
