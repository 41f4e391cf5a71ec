// Works out a column's type from every one of its cells, and says so where it will not guess.
import { isMissing, MAX_VALUE_LENGTH, READINGS, type CellType, type Reading } from './readings';

export interface Verdict {
  /** Undefined if the column holds nothing, so that any type fits it. */
  type?: CellType | 'VARCHAR';
  read?: Reading['read'];
  /** To follow the column's name. */
  warning?: string;
}

type Convention = NonNullable<Reading['convention']>;

const LOOKS_TYPED = /^(?:[-+−]?(?:0|[1-9]\d{0,14})(?:[.,]\d+)*|\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[ T]\d.*)?)$/;
/** As a spreadsheet writes a date of this or the last century once its format is lost. */
const DAY_NUMBER = /^[1-5]\d{4}$/;
const SHORT_YEAR = /^\d\d?(?:([-/.])\d\d?\1|[- ][a-z]{3}[- ])\d\d(?: |$)/i;

export class ColumnGuess {
  private readings = READINGS;
  private values = 0;
  private typedLooking = 0;
  private dayNumbers = 0;
  /** The first cell that two conventions read differently, and the one that left no reading. */
  private ambiguous?: string;
  private spoiler?: { text: string; line: number };

  add(text: string, line: number): void {
    if (isMissing(text)) return;
    this.values++;
    if (DAY_NUMBER.test(text)) this.dayNumbers++;
    const isShort = text.length <= MAX_VALUE_LENGTH;
    if (isShort && LOOKS_TYPED.test(text)) this.typedLooking++;
    if (this.spoiler) return;
    const values = this.readings.map(({ read }) => (isShort ? read(text) : undefined));
    const byConvention = new Map<Convention | undefined, string>();
    const left = this.readings.filter(({ convention }, index) => {
      const value = values[index];
      if (value !== undefined) byConvention.set(convention, value);
      return value !== undefined;
    });
    this.readings = left;
    if (left.length === 0) this.spoiler = { text, line };
    if (new Set(byConvention.values()).size > 1) this.ambiguous ??= text;
  }

  /** Those that all its cells allow. */
  get conventions(): Convention[] {
    return [...new Set(this.readings.flatMap(({ convention }) => convention ?? []))];
  }

  /** `shown` are the conventions that the file's columns can only be read by. */
  verdict(name: string, shown: Set<Convention>, delimiter?: string): Verdict {
    if (this.values === 0) return {};
    if (this.spoiler) return { type: 'VARCHAR', warning: this.whyText(this.spoiler) };
    const { ambiguous, conventions } = this;
    let convention = conventions[0];
    if (ambiguous !== undefined && conventions.length === 2) {
      convention = convention === 'point' ? decimalSign(ambiguous, shown, delimiter) : undefined;
      if (!convention) return { type: 'VARCHAR', warning: whyAmbiguous(ambiguous, conventions) };
    }
    const { type, read } = this.readings.find((reading) => reading.convention === convention) ?? {};
    if (this.dayNumbers === this.values && /date(?!d)|datum|dob|birth/i.test(name))
      return {
        type,
        read,
        warning: "is read as numbers, though they look like a spreadsheet's count of days.",
      };
    // In a file of commas, "1,2" may also be a list of two.
    const isDoubtful = convention === 'comma' && delimiter !== ';';
    return { type, read, warning: isDoubtful ? 'is read with a comma as its decimal sign.' : undefined };
  }

  private whyText({ text, line }: { text: string; line: number }): string | undefined {
    const where = `"${text.slice(0, MAX_VALUE_LENGTH)}" in line ${line}`;
    if (SHORT_YEAR.test(text)) return `stays text, since ${where} has no century. Write dates as YYYY-MM-DD.`;
    if (/^0\d+$/.test(text) || this.typedLooking * 2 < this.values) return undefined;
    return `stays text, since ${where} is not a number or date like the others.`;
  }
}

/** 1.234 and 1,234 are decimals or thousands. Other columns may tell, and else the separator. */
function decimalSign(text: string, shown: Set<Convention>, delimiter?: string): Convention | undefined {
  // A sheet's own numbers always have a point.
  if (delimiter === undefined) return text.includes('.') ? 'point' : undefined;
  if (text.includes('.') && delimiter === ',') return 'point';
  if (shown.has('point') !== shown.has('comma')) return shown.has('point') ? 'point' : 'comma';
  if (text.includes('.')) return delimiter === ';' || shown.has('comma') ? undefined : 'point';
  return delimiter === ';' && !shown.has('point') ? 'comma' : undefined;
}

function whyAmbiguous(text: string, conventions: Convention[]): string {
  return conventions.includes('point')
    ? `stays text, since "${text}" could have decimals or thousands. Write numbers without thousands separators.`
    : `stays text, since "${text}" could be day-first or month-first. Write dates as YYYY-MM-DD.`;
}
