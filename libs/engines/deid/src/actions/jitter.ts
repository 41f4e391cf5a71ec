// `jitter`: adds an offset that is the same for one patient and one element, in every file.
import { decimalString, parseDecimal, type Vr } from '@larmor/dicom';
import { ValueError } from '../errors';
import type { Settings } from '../profile/profile';
import { parseNumber } from '../profile/settings';
import type { ValueContext } from './transform';

const INTEGER_RANGES: Partial<Record<Vr, [number, number]>> = {
  US: [0, 2 ** 16 - 1],
  UL: [0, 2 ** 32 - 1],
  UV: [0, Number.MAX_SAFE_INTEGER],
  SS: [-(2 ** 15), 2 ** 15 - 1],
  SL: [-(2 ** 31), 2 ** 31 - 1],
  IS: [-(2 ** 31), 2 ** 31 - 1],
  SV: [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
};

export function jitter(
  text: string,
  settings: Settings,
  { keys, patient, subject, vr }: ValueContext,
): string {
  const value = vr ? parseDecimal(text) : parseNumber(text);
  if (value === undefined) throw new ValueError('the value is not a number');

  const { jitterRange, jitterType, jitterMin = -Infinity, jitterMax = Infinity } = settings;
  const draw = keys.fraction(settings.salt, 'jitter', `${patient}\0${subject}`);
  const whole = Math.floor(jitterRange);
  const offset =
    jitterType === 'int' ? Math.floor(draw * (2 * whole + 1)) - whole : (2 * draw - 1) * jitterRange;

  const range = vr && INTEGER_RANGES[vr];
  if (range) {
    const rounded = clamp(Math.round(value + offset), Math.ceil(jitterMin), Math.floor(jitterMax));
    return String(clamp(rounded, ...range));
  }
  const result = decimalString(Number(clamp(value + offset, jitterMin, jitterMax).toPrecision(15)));
  return text.includes(',') ? result.replace('.', ',') : result;
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}
