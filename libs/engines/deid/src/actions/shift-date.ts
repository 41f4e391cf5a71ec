// `increment-date` and `increment-datetime`.
import { ValueError } from '../errors';
import type { DateBound, Settings } from '../profile/profile';
import { DAY_MS, toTime } from './calendar';
import { readDicomDate, readFormattedDate, readIsoDate, type WrittenDate } from './date-format';
import type { Keys } from './keys';
import type { ValueContext } from './transform';

const DICOM_FORMATS = ['%Y%m%d', '%Y%m%d%H%M%S.%f'];
const DAYS_PER_UNIT = { days: 1, weeks: 7, years: 365.25 };
const [FIRST_TIME, LAST_TIME] = [toTime([1])!, toTime([9999, 12, 31, 23, 59, 59])!];

const [LEAST_SHIFT_DAYS, MOST_SHIFT_DAYS] = [365, 3650];

/** The whole days by which `retain-modified-dates` moves a patient's dates. `settings` are those of `dicom:`. */
export function patientShiftDays({ salt, dateIncrement }: Settings, keys: Keys, patient: string): number {
  const draw = keys.fraction(salt, 'date shift', patient);
  return Math.floor(dateIncrement ?? -(LEAST_SHIFT_DAYS + draw * (MOST_SHIFT_DAYS - LEAST_SHIFT_DAYS)));
}

export function shiftDate(
  text: string,
  key: 'date' | 'datetime',
  settings: Settings,
  context: ValueContext,
): string {
  const format = key === 'date' ? settings.dateFormat : settings.datetimeFormat;
  const date = readDate(text, format, context);
  if (!date && format) throw new ValueError(`the value is not a date in the form ${format}`);
  if (!date)
    throw new ValueError(`the value is not a valid date; if it has another form, set "${key}-format"`);

  let days = settings.dateIncrement ?? 0;
  if (settings.jitterDate) {
    // One draw for all of a patient's dates, so that the intervals between them hold.
    const draw = context.keys.fraction(settings.salt, 'date jitter', context.patient);
    days += Math.round((2 * draw - 1) * settings.jitterRange * DAYS_PER_UNIT[settings.jitterUnit]);
  } else if (settings.dateIncrement === undefined && settings.followsImages) {
    if (!context.shiftDays)
      throw new ValueError(
        'there is no PatientID beside it to say whose shift it takes; add one, or set "date-increment"',
      );
    days = context.shiftDays();
  }
  let time = date.time + Math.round(days * 86_400) * 1000;
  if (settings.datetimeMin) time = Math.max(time, resolve(settings.datetimeMin));
  if (settings.datetimeMax && time >= resolve(settings.datetimeMax) + DAY_MS)
    time = resolve(settings.datetimeMax);
  return rewriteDate(date, time);
}

export function rewriteDate(date: WrittenDate, time: number): string {
  if (time >= FIRST_TIME && time <= LAST_TIME) return date.rewrite(time);
  throw new ValueError('the shifted date is outside the years 1 to 9999');
}

function readDate(text: string, format: string | undefined, { vr }: ValueContext): WrittenDate | undefined {
  const isDateElement = vr === 'DA' || vr === 'DT';
  if (format && !DICOM_FORMATS.includes(format))
    return readFormattedDate(text, format) ?? (isDateElement ? readDicomDate(text, vr) : undefined);
  // Elsewhere, four or six digits are as likely to be a time or a count as the start of a date.
  if (!isDateElement && !/^\d{4}\.?\d\d\.?\d\d/.test(text)) return format ? undefined : readIsoDate(text);
  return readDicomDate(text, vr);
}

function resolve(bound: DateBound): number {
  if ('time' in bound) return bound.time;
  const today = new Date(Math.floor(Date.now() / DAY_MS) * DAY_MS);
  return today.setUTCFullYear(today.getUTCFullYear() + bound.years) + bound.days * DAY_MS;
}
