// Dates in any common form, and ages over 89. A year by itself is no identifier.
import { matchesOf, textAfter, textBefore, type Finding } from './finding';

const YEAR = '(?:18|19|20)\\d\\d';
const [MONTH, DAY] = ['(?:0?[1-9]|1[0-2])', '(?:0?[1-9]|[12]\\d|3[01])'];
const [MM, DD] = ['(?:0[1-9]|1[0-2])', '(?:0[1-9]|[12]\\d|3[01])'];
const MONTHS =
  `january february march april may june july august september october november december januar februar märz
  maerz mai juni juli oktober dezember janvier février fevrier mars avril juin juillet août aout septembre octobre novembre
  décembre decembre enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre gennaio febbraio
  aprile maggio giugno luglio settembre ottobre dicembre janeiro fevereiro março maio junho julho setembro outubro novembro
  dezembro januari februari maart mei augustus sept jan feb mar mär mrz apr jun jul aug sep oct okt nov dec dez`.split(
    /\s+/,
  );
const MONTH_NAME = `(?:${MONTHS.join('|')})`;
const ONES = 'one|two|three|four|five|six|seven|eight|nine';
const ORDINAL = `(?:(?:twenty|thirty)[- ]?)?(?:first|second|third|(?:four|fif|six|seven|eigh|nin|ten|eleven|twelf|(?:thir|four|fif|six|seven|eigh|nine)teen|twentie|thirtie)th)`;
const DAY_WRITTEN = `(?:${DAY}(?:st|nd|rd|th|er|º)?|${ORDINAL})`;
const GAP = '[-./_, ]{0,2}';
const [START, END] = ['(?<!\\d|\\d\\.)', '(?!\\d)'];

const pattern = (...sources: string[]): RegExp => new RegExp(sources.join('|'), 'gi');

const SURE = pattern(
  `(?<!\\d)${YEAR}[-./_\\\\ ]{1,2}${MONTH}[-./_\\\\ ]{1,2}${DAY}(?:T\\d[\\d:.]{3,12}Z?)?${END}`,
  `(?<!\\d)${DAY}(?:[-/_\\\\ ]|\\. ?| [-/] )${DAY}(?:[-/_\\\\ ]|\\. ?| [-/] )${YEAR}${END}`,
  `(?<!\\d)${DAY}[-./ ]{1,2}(?:I{1,3}|I?V|VI{1,3}|I?X|XII?)[-./ ]{1,2}${YEAR}${END}`,
  `${START}(?:${MM}[-./]|${MONTH}/)${YEAR}${END}`,
  `${START}${YEAR}[-/.]${MM}${END}`,
  // With the date of the scan, it could show an age over 89.
  `(?<=\\b(?:born(?: in)?|dob|yob|geb\\.?)[: ]{1,2})${YEAR}${END}`,
  `(?:\\d{1,4} ?[年년] ?)?\\d\\d? ?[月월] ?(?:\\d\\d? ?[日일号])?`,
);
const WITH_MONTH_NAME = pattern(
  `(?<!\\d|[a-z](?=\\d[ _]))(?:${YEAR}${GAP})?${DAY_WRITTEN}(?: of | de |${GAP})${MONTH_NAME}(?![a-z])(?:(?: de | of |${GAP})(?:${YEAR}|'?\\d\\d)${END})?`,
  `(?:(?<!\\d)${YEAR}${GAP}|(?<![a-z]))${MONTH_NAME}(?: the | of |${GAP})(?:${YEAR}|'\\d\\d|${DAY_WRITTEN}(?:${GAP}(?:${YEAR}|'?\\d\\d))?|\\d\\d)${END}`,
  `(?<!\\d)${YEAR}${GAP}${MONTH_NAME}(?![a-z])`,
);
/** With a year of two digits, or none. Versions, ratios and spinal levels look the same. */
const SHORT = pattern(
  `(?<!\\d|\\d[./])(?:${DAY}([-./])${DAY}\\1\\d\\d|\\d\\d([-./])${MM}\\2${DD})(?!\\d|[./]\\d)`,
  `(?<!\\d|\\d[_ ])(?:${DD}([_ ])${DD}\\3\\d\\d|\\d\\d([_ ])${MM}\\4${DD})(?!\\d|[_ .]\\d)`,
);
const DAY_AND_MONTH = pattern(`(?<![\\d./a-z])(${DAY})([-/.])(${DAY})(?![\\d/%]|\\.\\d)`);
const DATE_CUE = /(?:\b(?:on|since|from|until|dated?|dob|dos|born|seen|done|due|am|vom|le|el))[:. ]{1,2}$/i;
const UNIT = /^ ?(?:mm|cm|ml|mg|ms|s|sec|min|hz|kv|ma|x)\b/i;

const OLD = `(?:0?9\\d|1[01]\\d|(?:ninety|(?:a|one)[- ]hundred(?: and)?)(?:[- ]?(?:${ONES}|ten))?)`;
const AGE = pattern(
  `${START}${OLD}(?:\\.\\d)?[- _]?(?:y[./]?o\\.?[mf]?|y(?:ea)?rs?(?:[- _]?old| of age)?|y|jahre?n?|j(?:ä|ae)hrige?[rn]?|ans|a[ñn]os|anni|jaar|år)(?![a-z])`,
  `${START}${OLD} ?(?:歳|才|岁|세|лет|года?)`,
  `(?<![a-z])(?:aged?|alter|âge|edad|età|turned|turning|(?:pt|patient|s?he) is|(?:fe)?male|(?:wo)?man)(?: of| is)?[:=_, -]{0,3}${OLD}(?![\\d%]|\\.\\d| ?(?:kg|cm|mm|lb))`,
  `(?:his|her|their) (?:early |mid[- ]|late )?(?:90'?s|nineties)|nonagenarian|centenarian`,
  `${START}${OLD}(?:th|st|nd|rd) birthday`,
);
/** "93F" and "M/95". Filters and isotopes are written so too, as in "B90f" and "99mTc". */
const AGE_AND_SEX =
  /(?<![\w.]|Tc[- ]?)(?:9\d|10\d)(?:[ /]?[MFf](?!\w| ?T[cC])| (?:fe)?male| (?:wo)?man)|(?<!\w)[MF](?:\/|, ?)(?:9\d|10\d)(?![\w.])/g;

export function findDates(text: string, isTechnical: boolean): Finding[] {
  const found: Finding[] = [];
  // The large patterns are slow to compile, and most runs meet no text that could match them.
  if (/(?:18|19|20)\d\d|[月월]/.test(text)) found.push(...matchesOf(text, SURE, 'date'));
  if (
    text
      .toLowerCase()
      .match(/[a-zà-ÿ]{3,}/g)
      ?.some((word) => MONTHS.some((month) => word.endsWith(month)))
  )
    found.push(...matchesOf(text, WITH_MONTH_NAME, 'date', (match) => !isAbbreviation(match)));
  // Y-90 is an isotope, and 90 is what every greater age is reported as.
  if (/(?<![1-9])(?:9\d|1[01]\d)(?!\d)|ninet|hundred|arian/i.test(text))
    found.push(...matchesOf(text, AGE, 'age', ({ 0: age }) => !/^0?90[- ]?Y$/.test(age)));
  if (isTechnical) return found;
  return [
    ...found,
    ...matchesOf(
      text,
      SHORT,
      'date',
      (match) => !/(?:\bv|ver|version) ?$|\bn$/i.test(textBefore(match)) && !UNIT.test(textAfter(match)),
    ),
    ...matchesOf(text, DAY_AND_MONTH, 'date', isDayAndMonth),
    ...matchesOf(text, AGE_AND_SEX, 'age'),
  ];
}

/** MAR reduces metal artefacts, and OCT is a modality. */
function isAbbreviation(match: RegExpExecArray): boolean {
  const isShort = /^(?:\d[ _]?)?(?:MAR|OCT|SEP|DEC)(?:[ _]?\d)?$/.test(match[0]);
  return isShort && !DATE_CUE.test(textBefore(match));
}

function isDayAndMonth(match: RegExpExecArray): boolean {
  const [, first, mark, second] = match as string[] as [string, string, string, string];
  if (Math.min(Number(first), Number(second)) > 12 || UNIT.test(textAfter(match))) return false;
  if (DATE_CUE.test(textBefore(match)))
    return mark !== '.' || second.length === 2 || textAfter(match).startsWith('.');
  const isPadded = first.length === 2 && second.length === 2;
  if (mark === '.') return isPadded && textAfter(match).startsWith('.');
  return mark === '/'
    ? isPadded || Math.max(Number(first), Number(second)) > 12
    : isPadded && /^0|-0/.test(match[0]);
}
