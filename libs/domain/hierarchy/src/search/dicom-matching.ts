// The matching rules of PS3.4 C.2.2.2, as conditions on a column `attributes` that holds text by keyword.
import { badRequest } from '@larmor/contracts';
import { anyOf, type Queries } from '@larmor/db';
import { dictionaryVr, tagOf } from '@larmor/dicom';
import { sql, type Expression, type SqlBool } from 'kysely';
import { selectFilesWithInstances } from '../read/instance-lookups';

type Condition = Expression<SqlBool>;

/** An attribute must match one of the values. */
export interface MatchingKey {
  keyword: string;
  values: string[];
  condition: Condition;
}

/** The attributes that differ within a series, and so are not in `dicom_series`. */
export const INSTANCE_KEYWORDS = ['SOPInstanceUID', 'SOPClassUID', 'InstanceNumber'];

/** As the index `dicom_series_by_date` has it. */
export const STUDY_DATE = asDigits(storedAs('StudyDate'));

/** Refuses a date or time that is not written as DICOM writes it. */
export function matchingKey(keyword: string, values: string[]): MatchingKey {
  return { keyword, values, condition: either(values.map((value) => conditionOn(keyword, value))) };
}

/** A condition on `dicom_series` that an index can answer, and that a row of every study with a match meets. */
export function narrowingBy(db: Queries, { keyword, values, condition }: MatchingKey): Condition {
  const list = values.flatMap(membersOf);
  if (keyword === 'StudyInstanceUID') return sql`"studyUid" = ${anyOf(list)}`;
  if (keyword === 'SeriesInstanceUID') return sql`"seriesUid" = ${anyOf(list)}`;
  if (keyword === 'SOPInstanceUID') return sql`"fileId" IN ${selectFilesWithInstances(db, list)}`;
  if (keyword === 'ModalitiesInStudy') {
    const studies = db
      .selectFrom('dicom_series')
      .select(['projectId', 'studyUid'])
      .where(either(list.map((each) => sql`${storedAs('Modality')} LIKE ${likePattern(each)}`)));
    return sql`("projectId", "studyUid") IN ${studies}`;
  }
  return INSTANCE_KEYWORDS.includes(keyword) ? sql`true` : condition;
}

function conditionOn(keyword: string, value: string): Condition {
  const [stored, list] = [storedAs(keyword), membersOf(value)];
  const vr = dictionaryVr(tagOf(keyword));
  if (keyword === 'ModalitiesInStudy')
    return sql`EXISTS (SELECT FROM unnest(string_to_array(${stored}, chr(92))) AS modality WHERE modality LIKE ${anyOf(list.map(likePattern))})`;
  if (vr === 'UI') return sql`${stored} = ${anyOf(list)}`;
  if (vr === 'DA' || vr === 'TM') return inRange(keyword, vr, value);
  if (vr === 'IS') return sql`ltrim(${stored}, '+0') = ${value.trim().replace(/^[+0]+/, '')}`;
  return vr === 'PN' ? sql`${stored} ILIKE ${likePattern(value)}` : sql`${stored} LIKE ${likePattern(value)}`;
}

function either(conditions: Condition[]): Condition {
  return sql`(${sql.join(conditions, sql` OR `)})`;
}

function membersOf(value: string): string[] {
  return value.split(/[,\\]/).map((each) => each.trim());
}

/** The keyword is a literal, as it is in the indexes. */
function storedAs(keyword: string): Expression<string | null> {
  return sql`(attributes->>${sql.lit(keyword)})`;
}

function asDigits(dateOrTime: Expression<string | null>): Expression<string | null> {
  return sql`(rpad(translate(${dateOrTime}, '.:', ''), 12, '0') COLLATE "C")`;
}

function inRange(keyword: string, vr: 'DA' | 'TM', value: string): Condition {
  const [from = '', to = from, ...more] = value.trim().split('-');
  const format = vr === 'DA' ? /^(\d{8})?$/ : /^((\d\d){1,3}(\.\d{1,6})?)?$/;
  if (more.length > 0 || !format.test(from) || !format.test(to))
    throw badRequest(
      `${keyword}: write it as ${vr === 'DA' ? '20240301 or 20240301-20240331' : '0930 or 0930-1100'}.`,
    );
  // As 12 digits, so that a time with fewer stands for the whole hour or minute.
  const digits = (text: string, filler: string): string => text.replace('.', '').padEnd(12, filler);
  return sql`${asDigits(storedAs(keyword))} BETWEEN ${digits(from, '0')} AND ${digits(to, '9')}`;
}

/** Only `*` and `?` are wildcards. */
function likePattern(value: string): string {
  return value
    .replace(/[\\%_]/g, '\\$&')
    .replace(/\*+/g, '%')
    .replaceAll('?', '_');
}
