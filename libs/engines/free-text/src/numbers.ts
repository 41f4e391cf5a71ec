// Phone and record numbers, UIDs, postcodes, and e-mail and web addresses.
import { matchesOf, textAfter, textBefore, type Finding } from './finding';
import { isTechnicalTerm } from './lexicon';

const EMAIL =
  /(?<![\w.+%'-])[\w.+%'-]{1,64}(?:@| ?[[(]at[\])] ?)[\w-]{1,63}(?:(?:\.| ?[[(]dot[\])] ?)[a-z][\w-]{0,62})+|(?<!\S)[\w.]{1,64} at [\w-]{1,63}(?: dot [a-z]{2,63})+|(?<![\w@])@[a-z]\w{3,}/gi;
const WEB =
  /(?:\b[a-z]{3,8}:\/\/|(?<![a-z])www\.|\\\\(?=\w))\S+|(?<![a-z\d.-])(?:[a-z\d-]{2,63}\.){1,6}(?:com|org|net|edu|gov|info|health|example|local|io|co|uk|de|fr|nl|ch|au|ca|es|it|eu)(?![a-z\d])(?:\/\S*)?/gi;
const HOME_FOLDER = /(?:[a-z]:)?[\\/](?:users|home)[\\/][^\s\\/]+/gi;
const COORDINATES = /(?<![\d.])-?\d{1,2}\.\d{4,8}°? ?[NS]?, ?-?\d{1,3}\.\d{4,8}°? ?[EW]?/g;
/** Such as a specimen's "S21-4432". */
const HYPHENATED_CODE = /(?<![\w-])[A-Z]{1,4}-?\d{2,4}(?:-[A-Z]?\d{1,5}){1,2}(?![\w-])/g;
const IP_ADDRESS = /(?<![\d.])(?:[1-9]\d\d?)(?:\.\d{1,3}){3}(?!\.?\d)(?::\d+)?/g;
const UID = /(?<![\d.])[012](?:\.\d+){5,}/g;
const PHONE =
  /(?<![\d.])(?:\+\d{1,3}[-. ]?)?(?:\(\d{2,5}\) ?\d{3,4}[-. ]?\d\d[-. ]?\d\d?|\d{3}([-.])\d{3}\1\d{4})(?!\d)|(?<!\w)\+\d(?:[-. ()/]{0,2}\d){8,14}/g;
const EXTENSION = /(?<=\d{3} ?)(?:x|ext\.? ?)\d{2,6}(?![\dx])/gi;
const CUED =
  /(?<![a-z])(?:mrn|hosp(?:ital)?(?= n)|mr ?#|ssn|nhs|chi|acc(?:ession|t|ount)?|record|rec|chart|case|id|pid|uid|policy|member|insurance|medicare|medicaid|licen[cs]e|passport|serial|s\/n|npi|call|tel|telephone|phone|cell|mobile|fax|pager|bleep|extn?\.|ext(?= \d{3})|extension|room|rm(?= \d{3})|ward|apt|apartment|suite|flat|p\.? ?o\.? box|box|zip|postcode|order|claim|specimen|encounter|nr|no\.)(?: ?(?:number|num|no|nr|id))?[:#.=_ -]{0,4}(?=[a-z-]{0,6}\d)[a-z\d]+(?:[-/.][a-z]{0,3}\d[a-z\d]*| \d{2,}(?![\d.]*[a-z]))*/gi;
const POSTCODE =
  /(?<!\w)(?:[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}|[A-Z]\d[A-Z] \d[A-Z]\d|(?<=plate )[A-Z\d]{2,4} ?[A-Z\d]{3,4}|[A-Z]{2},? \d{5}(?:-\d{4})?)(?!\w)/g;
const DIGIT_GROUPS = /(?<![\d.]|[A-Za-z](?=\d\d?[_ ]))\(?\d+(?:(?:[-./_ ]|\) ?| \(| [-/] )\d+)+/g;
const DIGITS = /\d{4,}/g;
const LETTERS_AND_DIGITS = /(?<![a-z\d])[a-z\d]{6,}/gi;

/** What a long number can be the value of. */
const PARAMETER =
  /(?:^|[^a-z])(?:b|bval|bvals?|bvalue|tr|te|ti|pld|ld|bw|fov|venc|w|ww|wl|s|series|dlp)[-=:_ ]{0,2}$/i;
const UNIT =
  /^ ?(?:ms|msec|us|hz|khz|mm|ml|bq|kbq|mbq|mas|mgy|cgy|cts|counts|spokes|rays|views|proj|pts|s\/mm2?|iu)(?![a-z])/i;
const TECHNICAL_PIECE = /[CTLS]\d{1,2}(?!\d)|[1-4]D|[a-z]{2,}/gi;

/** Phone numbers and e-mail addresses, in forms that nothing else has. */
export function findContacts(text: string): Finding[] {
  return [
    ...(/@|at\W/i.test(text) ? matchesOf(text, EMAIL, 'email') : []),
    ...matchesOf(text, PHONE, 'phone', (match) => !PARAMETER.test(textBefore(match))),
  ];
}

export function findNumbers(text: string, isTechnical: boolean): Finding[] {
  const found = [
    ...findContacts(text),
    ...(/[a-z\d]\.[a-z]{2}|:\/\/|\\\\/i.test(text) ? matchesOf(text, WEB, 'url') : []),
    ...matchesOf(
      text,
      CUED,
      'number',
      ({ 0: cued }) =>
        digitsIn(cued) >=
        (isTechnical ? 5 : /^(?:apt|apartment|suite|flat|room|p\.? ?o)/i.test(cued) ? 1 : 3),
    ),
    ...matchesOf(
      text,
      UID,
      'number',
      ({ 0: uid }) => !uid.startsWith('1.2.840.10008.') && (!isTechnical || uid.length > 24),
    ),
  ];
  if (isTechnical) return found;
  return [
    ...found,
    ...matchesOf(text, EXTENSION, 'phone', (match) =>
      /\d[-. )]{1,2}\d{3}[-. ]\d{4} ?$/.test(textBefore(match)),
    ),
    ...matchesOf(text, HOME_FOLDER, 'name'),
    ...matchesOf(text, COORDINATES, 'address'),
    ...matchesOf(
      text,
      HYPHENATED_CODE,
      'number',
      (match) => digitsIn(match[0]) >= 6 && !match[0].match(/\d+/g)!.every(isRound),
    ),
    ...matchesOf(text, IP_ADDRESS, 'url', ({ 0: address }) => /\d{3}|^10\./.test(address)),
    ...matchesOf(
      text,
      POSTCODE,
      'address',
      ({ 0: code }) =>
        !/^T[12]|^T[REI]/.test(code) && !/ \d(?:PA|AP|RL|LR|TE|TR|MM|CM|CH|ST|ND|RD|TH|PH)$/.test(code),
    ),
    ...matchesOf(text, DIGIT_GROUPS, 'number', isGroupedNumber).map((finding) => withPrefix(text, finding)),
    ...matchesOf(text, DIGITS, 'number', isLongNumber).map((finding) => withPrefix(text, finding)),
    ...matchesOf(text, LETTERS_AND_DIGITS, 'number', ({ 0: code }) => isMixedCode(code)),
  ];
}

function digitsIn(text: string): number {
  return text.replace(/\D/g, '').length;
}

/** As settings are: a b-value, a matrix, a voltage. */
function isRound(digits: string): boolean {
  return (
    digits.length <= 4 &&
    !/^0\d/.test(digits) &&
    (Number(digits) % 10 === 0 || Number(digits) % 16 === 0 || Number(digits) % 25 === 0)
  );
}

function isGroupedNumber(match: RegExpExecArray): boolean {
  const [text] = match;
  const groups = text.match(/\d+/g)!;
  const isUneven = groups.some((group) => Number(group) % 50 > 0 && Number(group) % 16 > 0);
  if (digitsIn(text) < 7 || text.startsWith('1.2.840.10008.') || PARAMETER.test(textBefore(match)))
    return false;
  // A counter beside a long number, which is judged by itself.
  if (/^(?:\d\d?[_ ])*\d{6,}(?:[_ ]\d\d?)*$/.test(text)) return false;
  // Measurements, as in "0.625 1.25".
  if (
    /\d\.\d/.test(text) &&
    text.split(/[-/_ ()]+/).every((part) => /^(?:\d{0,4}|\d{1,3}\.\d+)$/.test(part)) &&
    !/^\d{3}\.\d{4}$/.test(text)
  )
    return false;
  if (
    isUneven &&
    /^\(?\d{2,4}[-. _]\d{3,4}[-. _]\d{3,4}$|^\d{3}[- ]\d\d[- ]\d{4}$/.test(text) &&
    digitsIn(text) > 8
  )
    return true;
  if (
    groups.filter((group) => group.length === 2).length >= (digitsIn(text) > 8 ? 3 : 4) &&
    !groups.every(isRound) &&
    groups.filter((group) => group.length === 1).length < 2
  )
    return true;
  return (
    !UNIT.test(textAfter(match)) &&
    groups.some((group) => group.length > 2 && !isRound(group)) &&
    groups.filter((group) => group.length === 1).length < 3
  );
}

function isLongNumber(match: RegExpExecArray): boolean {
  const [[digits], before] = [match, textBefore(match)];
  if (/(?:^|[^\d.])\d{1,3}\.$/.test(before) && digits.length < 8 && !/^\.\d/.test(textAfter(match)))
    return false;
  if (/1\.2\.840\.$/.test(before)) return false;
  if (digits.length > 5) return !(/^\d0+$/.test(digits) && UNIT.test(textAfter(match)));
  if (PARAMETER.test(before) || UNIT.test(textAfter(match))) return false;
  if (digits.length === 5) return !digits.endsWith('000') || /[A-Z#]-?$/.test(before);
  const prefix = /(?<![A-Za-z])([A-Z]{1,4})-?$|#$/.exec(before);
  return prefix !== null && !isRound(digits) && !isTechnicalTerm(prefix[1]?.toLowerCase() ?? '');
}

/** Takes in the letters that belong to a number, as in "ZX-774411A". */
function withPrefix(text: string, finding: Finding): Finding {
  const isPart = (letters: string): boolean =>
    /^\w\w?$/.test(letters) || !isTechnicalTerm(letters.replace(/\W/g, '').toLowerCase());
  const [before] =
    /(?<![A-Za-z])(?:[A-Z]{1,4}-?|[a-z]{1,3}-?|# ?|\+)$/.exec(
      text.slice(Math.max(0, finding.start - 6), finding.start),
    ) ?? [];
  const [after] = /^-?[A-Z]{1,2}(?![A-Za-z\d])/.exec(text.slice(finding.end, finding.end + 4)) ?? [];
  return {
    ...finding,
    start: finding.start - (before && isPart(before) ? before.length : 0),
    end: finding.end + (after && isPart(after) ? after.length : 0),
  };
}

/** Letters and digits in turn, as in "X7K9Q2M4", that are no terms run together, as in "T2W3D". */
function isMixedCode(code: string): boolean {
  if (/^[\da-f]{12,}$/i.test(code) && /\d/.test(code)) return true;
  if (/[a-z]/.test(code)) return false;
  const rest = code
    .replace(TECHNICAL_PIECE, (piece) =>
      /\d/.test(piece) || isTechnicalTerm(piece.toLowerCase()) ? ' ' : piece,
    )
    .replace(/(?<=\d)(?:MM)?X(?=\d)/g, ' ');
  const turns = rest.match(/[A-Z]\d|\d(?=[A-Z])/g)?.length ?? 0;
  return (
    digitsIn(code) >= 3 &&
    (turns >= 4 ||
      (turns >= 2 && digitsIn(rest) >= 4) ||
      (turns >= 1 &&
        code.length >= 8 &&
        digitsIn(code) >= 5 &&
        /[A-Z]\d+[A-Z]+\d|\d[A-Z]+\d+[A-Z]/.test(code) &&
        !code.includes('X')))
  );
}
