// Calendar arithmetic in UTC, so that no time zone or daylight saving rule has a say.
export const DAY_MS = 86_400_000;

/** Year, month, day, hour, minute, second. Those left out are the start of the period. */
export type DateParts = number[];

/** Undefined when no such date or time exists. */
export function toTime([year = 1, month = 1, day = 1, hour = 0, minute = 0, second = 0]: DateParts):
  number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (year < 1 || date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  // Second 60 is a leap second (PS3.5 6.2, TM).
  if (hour > 23 || minute > 59 || second > 60) return undefined;
  return date.getTime() + ((hour * 60 + minute) * 60 + second) * 1000;
}

export function toParts(time: number): DateParts {
  const date = new Date(time);
  const day = [date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate()];
  return [...day, date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()];
}

export function digits(number: number, width: number): string {
  return String(number).padStart(width, '0');
}
