// The part of a template field after the colon: strftime codes for a time, else Python's format specification.
import { asNumber, asText } from './fields';
import { PATTERN_LIMITS, PatternError } from './pattern-error';
import { asInstant, strftime } from './times';

const SPECIFICATION = /^(?:(.)?([<>^]))?(0)?(\d+)?(?:\.(\d\d?))?([dfs])?$/u;

export function isTimeFormat(format: string): boolean {
  return format.includes('%');
}

/** A value that the format does not suit is given as it is. */
export function parseFormat(format: string): (value: unknown) => string {
  if (isTimeFormat(format)) {
    strftime(new Date(0), format);
    // A DICOM time of day has no date to go with it.
    const day = /%[YymdjBbAaF]/.test(format) ? '' : '19700101';
    return (value) => {
      const instant = asInstant(
        typeof value === 'string' && /^\d{4}(\d\d(\.\d+)?)?$/.test(value) ? day + value : value,
      );
      return instant === undefined ? asText(value) : strftime(new Date(instant), format);
    };
  }

  const match = SPECIFICATION.exec(format);
  const [, fill, align, zero, width = '0', precision, kind] = match ?? [];
  if (!match) {
    throw new PatternError(
      `"${format}" is not a format. Use time codes such as %Y-%m-%d, or a width such as 03.`,
    );
  }
  if (Number(width) > PATTERN_LIMITS.width)
    throw new PatternError(`"${format}" is not a format. A width may be at most ${PATTERN_LIMITS.width}.`);
  return (value) => {
    const number = kind === 's' ? NaN : asNumber(value);
    const isNumber = !Number.isNaN(number);
    let text = asText(value);
    if (isNumber && kind === 'd') text = String(Math.round(number));
    else if (isNumber && (kind === 'f' || (precision && typeof value === 'number')))
      text = number.toFixed(Number(precision ?? 6));
    else if (precision) text = [...text].slice(0, Number(precision)).join('');

    if (zero && !align)
      return text.replace(
        /^(-?)(.*)$/s,
        (_, sign: string, rest: string) => sign + rest.padStart(Number(width) - sign.length, '0'),
      );
    const [padding, side] = [fill ?? zero ?? ' ', align ?? (isNumber ? '>' : '<')];
    const before = side === '>' ? Number(width) : side === '^' ? (Number(width) + text.length) >> 1 : 0;
    return text.padStart(before, padding).padEnd(Number(width), padding);
  };
}
