// A sheet keeps dates, times and identifiers such as 007 as plain numbers. Only the cell's format tells them apart.
export type NumberFormat = (stored: number) => string;

const DAY_MS = 86_400_000;

/** ECMA-376 part 1, 18.8.30. The ids from 27 on are East Asian dates and times. */
export function builtInFormat(id: number): string {
  if (id === 46) return '[h]:mm:ss';
  if ([18, 19, 20, 21, 32, 33, 45, 47].includes(id)) return 'h:mm:ss';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)
    ? 'yyyy-mm-dd'
    : 'General';
}

/** Writes a cell as it would be in a CSV file, at full precision and with ISO 8601 dates. */
export function numberFormatOf(code: string, epoch1904: boolean): NumberFormat {
  const isElapsed = /\[(h+|m+|s+)\]/i.test(code);
  const signs = code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general|am\/pm|e[+-]/gi, '').split(';')[0] ?? '';
  const hasTime = isElapsed || /[hs]/i.test(signs);
  if (!isElapsed && (hasTime ? /[yd]/i : /[ymd]/i).test(signs)) return (days) => dateOf(days, epoch1904);
  if (hasTime) return (days) => (days >= 1 && !isElapsed ? dateOf(days, epoch1904) : clockOf(days));
  if (/^00+$/.test(signs))
    return (value) =>
      Number.isSafeInteger(value) && value >= 0 ? String(value).padStart(signs.length, '0') : plain(value);
  return plain;
}

/** For a format that makes a code of a whole number, such as `"S"000` or `000-00-0000`. Otherwise nothing. */
export function codeFormatOf(code: string): NumberFormat | undefined {
  const tokens: string[] = code.split(';')[0]!.match(/"[^"]*"|\\.|./g) ?? [];
  const places = tokens.filter((token) => token === '0').length;
  if (places === 0 || !tokens.every((token) => token.length > 1 || /[0-]/.test(token))) return undefined;
  return (value) => {
    if (!Number.isSafeInteger(value) || value < 0) return plain(value);
    const digits = String(value).padStart(places, '0');
    // The first place takes the digits that there is no room for.
    const filling = [
      digits.slice(0, digits.length - places + 1),
      ...digits.slice(digits.length - places + 1),
    ];
    return tokens
      .map((token) => (token === '0' ? filling.shift() : token.replace(/^["\\]|"$/g, '')))
      .join('');
  };
}

/** A spreadsheet shows 15 digits, and what lies past them is rounding noise. */
function plain(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(15)));
}

function dateOf(days: number, epoch1904: boolean): string {
  // Excel counts a 29 February 1900 that never was.
  const epoch = epoch1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days < 60 ? 31 : 30);
  if (days < 0 || days > 2_900_000) return plain(days);
  return new Date(epoch + Math.round(days * DAY_MS)).toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

function clockOf(days: number): string {
  const ms = Math.round(Math.abs(days) * DAY_MS);
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  return `${days < 0 ? '-' : ''}${hours}${new Date(ms % 3_600_000).toISOString().slice(13, ms % 1000 ? 23 : 19)}`;
}
