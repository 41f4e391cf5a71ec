// Brings the spellings of a name or an ID to one: no letter case, accents or separators.

export interface Squeezed {
  text: string;
  /** For each position, and the end, whether a word or number begins there. */
  breaks: boolean[];
}

const PLAIN: Record<string, string> = { ß: 'ss', ø: 'o', ł: 'l', đ: 'd', æ: 'ae', œ: 'oe', ı: 'i', þ: 'th' };
const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Hangul}\\p{sc=Thai}';
const IN_UNSPACED_SCRIPT = new RegExp(`[${UNSPACED}]`, 'u');
/** Words also meet where the letter case changes, and between any two characters of a script that has no spaces. */
const WORD = new RegExp(
  `[${UNSPACED}]|\\d+|\\p{Lu}+(?!\\p{Ll})|\\p{Lu}?\\p{Ll}+|(?:(?![${UNSPACED}])\\p{L})+`,
  'gu',
);

export function squeeze(original: string): Squeezed {
  const unaccented = original.normalize('NFKD').replace(/\p{M}/gu, '').normalize('NFC');
  const breaks: boolean[] = [];
  let text = '';
  for (const word of unaccented.match(WORD) ?? []) {
    breaks[text.length] = true;
    text += word.toLowerCase().replace(/[ßøłđæœıþ]/g, (letter) => PLAIN[letter]!);
  }
  breaks[text.length] = true;
  return { text, breaks };
}

/** The text, and its other spelling if it has letters that are also written as two. */
export function spellingsOf(text: string): string[] {
  const decomposed = text.normalize('NFD');
  const expanded = decomposed
    .replace(/([AOU])\u0308(?=[A-Z])/g, '$1E')
    .replace(/([aou])\u0308/gi, '$1e')
    .replace(/(a)\u030a/gi, '$1a')
    .replace(/ø/g, 'oe')
    .replace(/Ø/g, 'Oe');
  return expanded === decomposed ? [text] : [text, expanded];
}

export function isUnspaced(text: string): boolean {
  return IN_UNSPACED_SCRIPT.test(text);
}
