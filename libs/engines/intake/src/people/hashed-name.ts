// A person's name as keyed hashes, made so that two spellings of it can be told from two names without reading either.
// Records that last hold these hashes. A change may add keys to a word, and must not alter those that it has.

/** Under a key, and different for each patient ID. */
export type HashText = (text: string) => string;

interface Word {
  /** Two words are alike if they share one. An initial has none. */
  keys: string[];
  initial?: string;
  /** A middle name or a particle, which another spelling may lack. */
  isOptional?: true;
}

/** One component group of a PN value (PS3.5 6.2.1). Only names in one script can be compared. */
export interface HashedName {
  script: string;
  /** Word by word, then with each component as one word, then with the whole name as one. */
  readings: Word[][];
}

const MOST_CHARACTERS = 1024;
const MOST_WORDS = 6;
const MOST_LETTERS = 32;
const MOST_NAMES = 4;
const LEAST_LETTERS_FOR_A_TYPO = 5;
const LEAST_LETTERS_FOR_ANY_VOWELS = 7;

const wordsIn = (list: string): Set<string> => new Set(list.split(/\s+/));
const TITLES =
  wordsIn(`mr mrs ms miss mx dr doctor prof professor sir dame rev herr frau mme mlle sra srta dott
  dipl ing med jr jnr sr snr junior senior ii iii iv md phd dds rn esq`);
const PARTICLES = wordsIn('van von der den de del della di da dos du la le el al bin binti ben ter ten zu y');
const PLACEHOLDER =
  /^(anon(ymous|ymi[sz]ed|ym)?|unknown|unbekannt|inconnu|noname|none|null|na|removed|redacted|deidentified|patient|name)+$/;
const SCRIPTS = Object.entries({
  han: /\p{sc=Han}/u,
  kana: /[\p{sc=Hiragana}\p{sc=Katakana}]/u,
  hangul: /\p{sc=Hangul}/u,
  cyrillic: /\p{sc=Cyrillic}/u,
  greek: /\p{sc=Greek}/u,
  other: /[^\p{sc=Latin}\P{L}]/u,
});
/** In these a character is a syllable or a word, so one that differs is no typo. */
const SYLLABIC = new Set(['han', 'kana', 'hangul']);
/** Those that Unicode does not take apart. */
const LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
};
const SOUNDS: [RegExp, string][] = [
  [/([aou])e/g, '$1'],
  [/ph|[vw]/g, 'f'],
  [/t?sch|t?ch|[sc]z/g, 'sh'],
  [/x/g, 'ks'],
  [/[cq]/g, 'k'],
  [/z/g, 's'],
  [/y|(?<=[aeiou])j/g, 'i'],
  [/(?<=.)h/g, ''],
  [/ei|aie/g, 'ai'],
  [/ou|oo/g, 'u'],
  [/ee|ie/g, 'i'],
  [/(.)\1+/g, '$1'],
  [/(?<=nn?)e$/, ''],
];

/** None for a name that is empty, or only stands in for one. */
export function hashName(value: string, hash: HashText): HashedName[] {
  return repaired(value.slice(0, MOST_CHARACTERS))
    .split(/[=\\]/)
    .slice(0, MOST_NAMES)
    .flatMap((group) => hashGroup(group, hash) ?? []);
}

/** Undefined if they have no script in common. */
export function namesAgree(some: HashedName[], others: HashedName[]): boolean | undefined {
  const pairs = some.flatMap((a) => others.filter((b) => a.script === b.script).map((b) => [a, b] as const));
  return pairs.length > 0 ? pairs.some(([a, b]) => isWithin(a, b) || isWithin(b, a)) : undefined;
}

/** `Smith^John` says more than `Smith^J`, and must take its place, or `Smith^Jane` would fit too. */
export function saysMore(name: HashedName, than: HashedName): boolean {
  const weight = ({ readings: [words = []] }: HashedName): number =>
    words.reduce((sum, { keys, isOptional }) => sum + (isOptional ? 0 : keys.length > 0 ? 3 : 1), 0);
  return name.script === than.script && weight(name) > weight(than) && isWithin(than, name);
}

/** Whether each word that `a` cannot do without has a word of its own in `b`, in any order. */
function isWithin(a: HashedName, b: HashedName): boolean {
  const isPaired = ([word, ...rest]: Word[], free: Word[]): boolean =>
    !word || free.some((other) => isAlike(word, other) && isPaired(rest, without(free, other)));
  return a.readings.some((words) => {
    const needed = words.filter(({ isOptional }) => !isOptional);
    return b.readings.some((free) => isPaired(needed, free));
  });
}

function isAlike(a: Word, b: Word): boolean {
  return a.keys.length > 0 ? a.keys.some((key) => b.keys.includes(key)) : a.initial === b.initial;
}

function without<T>(list: T[], one: T): T[] {
  return list.filter((each) => each !== one);
}

function hashGroup(group: string, hash: HashText): HashedName | undefined {
  const script = SCRIPTS.find(([, letter]) => letter.test(group))?.[0] ?? 'latin';
  const isSyllabic = SYLLABIC.has(script);
  const [family, given, middle] = componentsOf(folded(group, isSyllabic));
  const core = [...family, ...given];
  if (core.length === 0 || PLACEHOLDER.test(core.join(''))) return undefined;

  const wordOf = (text: string, isOptional = false): Word => ({
    keys: (isSyllabic || /\d/.test(text) ? [text] : text.length > 1 ? spellingsOf(text) : []).map(hash),
    initial: hash(text.charAt(0)),
    ...(isOptional && { isOptional }),
  });
  const isMinor = (text: string): boolean => !isSyllabic && (PARTICLES.has(text) || /^\D$/.test(text));
  const wordsOf = (component: string[]): Word[] =>
    component.map((text) => wordOf(text, isMinor(text) && !component.every(isMinor)));
  const extra = middle.map((text) => wordOf(text, true));
  const components = [family.join(''), given.join('')].filter(Boolean);

  const readings = [[...wordsOf(family), ...wordsOf(given), ...extra]];
  if (core.length > components.length) readings.push([...components.map((text) => wordOf(text)), ...extra]);
  if (core.length > 1) {
    const wholes = [
      [...family, ...given],
      [...given, ...family],
      [...given, ...middle, ...family],
    ];
    readings.push([{ keys: [...new Set(wholes.map((words) => hash(words.join(''))))] }]);
  }
  return { script, readings: readings.map((words) => words.slice(0, MOST_WORDS)) };
}

/** The words of the family, given and middle names. Without delimiters, the first and the last word count. */
function componentsOf(text: string): [family: string[], given: string[], middle: string[]] {
  const all = text
    .split(text.replace(/[\^\s]+$/, '').includes('^') ? '^' : /[,^]/)
    .map((component) => component.match(/[\p{L}\p{M}]+|\d+/gu) ?? [])
    .map((words) =>
      words.slice(0, MOST_WORDS).map((word) => word.replace(/^0+(?=\d)/, '').slice(0, MOST_LETTERS)),
    )
    // A title is a name where the family name is nothing else, as `Ing` may be.
    .map((words, at) => (at === 0 && words.length === 1 ? words : words.filter((word) => !TITLES.has(word))));
  const [family = [], given = [], middle = []] = all;
  if (family.length > 0 && given.length > 0) return [family, given, middle];
  const words = [...family, ...given];
  return words.length > 2 && !words.some((word) => /\d/.test(word))
    ? [words.slice(-1), words.slice(0, 1), words.slice(1, -1)]
    : [words.slice(0, 1), words.slice(1), middle];
}

function folded(text: string, isSyllabic: boolean): string {
  if (isSyllabic)
    return text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[ぁ-ゖ]/g, (hiragana) => String.fromCharCode(hiragana.charCodeAt(0) + 0x60));
  // A question mark is what a lost character becomes, and of that word only the initial is sure.
  return text
    .replace(/['’ʼ`´]/g, '')
    .replace(/[\p{L}?\ufffd]+/gu, (word) => (/[?\ufffd]/.test(word) ? word.charAt(0) : word))
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/g, (letter) => LETTERS[letter] ?? letter);
}

/** UTF-8 that was read as Latin-1, as when a sender names no character set. */
function repaired(text: string): string {
  return /[Â-Å][\x80-\xbf]/.test(text) && !/[\u0100-\uffff]/.test(text)
    ? Buffer.from(text, 'latin1').toString()
    : text;
}

/** Words that are one slip apart share what is left when each loses a letter. */
function spellingsOf(word: string): string[] {
  const sound = SOUNDS.reduce((text, [spelt, said]) => text.replace(spelt, said), word);
  const spellings = [word, `sound ${sound}`];
  if (word.length >= LEAST_LETTERS_FOR_ANY_VOWELS)
    spellings.push(`vowels ${sound.replace(/[aeiou]+/g, 'a')}`);
  if (word.length >= LEAST_LETTERS_FOR_A_TYPO) {
    // Short names that differ in their first letter are seldom one name.
    const from = word.length >= LEAST_LETTERS_FOR_ANY_VOWELS ? 0 : 1;
    for (let at = from; at < word.length; at++) spellings.push(word.slice(0, at) + word.slice(at + 1));
  } else if (word.length === 4) spellings.push(`swapped ${word[0]}${[...word.slice(1)].sort().join('')}`);
  return [...new Set(spellings)];
}
