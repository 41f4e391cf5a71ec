// `patient-age-from-birthdate`.
import type { DataSet } from '@larmor/dicom';
import { DAY_MS, digits, toParts } from '../actions/calendar';
import { readDicomDate } from '../actions/date-format';

const UNITS = ['D', 'M', 'Y'] as const;

/** In completed days, months or years. Undefined when a date is missing or the two make no sense. */
export function ageFromDates(dataSet: DataSet, firstUnit: 'D' | 'M' | 'Y'): string | undefined {
  const dayOf = (keyword: string): number | undefined =>
    readDicomDate(dataSet.text(keyword) ?? '', 'DA')?.time;
  const [birth, study] = [dayOf('PatientBirthDate'), dayOf('StudyDate') ?? dayOf('SeriesDate')];
  if (birth === undefined || study === undefined || study < birth) return undefined;

  const [from, to] = [toParts(birth), toParts(study)];
  const months = (to[0]! - from[0]!) * 12 + to[1]! - from[1]! - Number(to[2]! < from[2]!);
  const amounts = { D: Math.floor((study - birth) / DAY_MS), M: months, Y: Math.floor(months / 12) };
  const unit = UNITS.slice(UNITS.indexOf(firstUnit)).find((candidate) => amounts[candidate] <= 999);
  return unit && digits(amounts[unit], 3) + unit;
}

/** Ages over 89 are rare enough to identify (45 CFR 164.514(b)(2)(i)(C)). Undefined when it is no age. */
export function cappedAge(age: string): string | undefined {
  const [, amount, unit] = /^(\d{1,3}) ?([DWMY]?)$/i.exec(age) ?? [];
  if (amount === undefined) return undefined;
  return /^y?$/i.test(unit!) && Number(amount) > 89 ? '090Y' : age;
}
