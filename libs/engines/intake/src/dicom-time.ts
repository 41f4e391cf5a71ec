const DATE_TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)?(\d\d)?(\d\d)?(\.\d+)?([+-]\d{4})?$/;

/** What a profile writes where a date is required but must not be kept. */
const DUMMY_DATE = '19000101';

export interface DicomTime {
  /** As the scanner's clock read: `2024-03-01T09:30:00`. */
  local: string;
  /** The instant, in UTC. A time with no zone is taken to be UTC. */
  iso: string;
}

/** Reads a DT value, or a DA with its TM; also in the older forms with dots and colons (PS3.5 Table 6.2-1). */
export function parseDicomTime(date: string | undefined, time = '', zone = ''): DicomTime | undefined {
  if (date?.startsWith(DUMMY_DATE)) return undefined;
  const joined = date?.replace(/^(\d{4})\.(\d\d)\./, '$1$2').concat(time.replaceAll(':', ''));
  const match = joined && DATE_TIME.exec(joined);
  if (!match) return time ? parseDicomTime(date, '', zone) : undefined;

  const [, year, month, day, hour = '00', minute = '00', second = '00', fraction = '', ownZone] = match;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second === '60' ? '59' : second}`;
  const offset =
    /^([+-][01]\d)([0-5]\d)$/
      .exec(ownZone ?? zone)
      ?.slice(1)
      .join(':') ?? 'Z';
  const instant = new Date(local + fraction.slice(0, 4) + offset);
  // Date would roll 30 February over into March.
  const exists = !Number.isNaN(instant.getTime()) && new Date(`${local}Z`).toISOString().startsWith(local);
  if (!exists) return time ? parseDicomTime(date, '', zone) : undefined;
  return /^\d{4}-/.test(instant.toISOString()) ? { local, iso: instant.toISOString() } : undefined;
}
