// What a header says of its subject, session and acquisition when no rule says otherwise.
import { parseDicomTime, type DicomTime } from './dicom-time';
import type { ContainerPlacement, PlacedLevel } from './placement';

export interface Header {
  text(keyword: string): string | undefined;
}

export type DicomDefaults = Record<PlacedLevel, { label?: string; fields: ContainerPlacement['fields'] }>;

/** For PACS transfers and `scan: dicom` templates. Without a ProtocolName the usual label stands, which is no fault. */
export const LABEL_BY_PROTOCOL = 'acquisition.label={ProtocolName}';

const SEXES: Record<string, string> = { M: 'male', F: 'female', O: 'other' };
const DAYS_IN: Record<string, number> = { D: 1, W: 7, M: 30, Y: 365.25 };

/** `acquired` is the earliest `acquisitionTime` among the series' instances. */
export function dicomDefaults(header: Header, acquired = acquisitionTime(header)): DicomDefaults {
  const [lastname, firstname] = header.text('PatientName')?.split('=')[0]?.split('^') ?? [];
  const studied = timeOf(header, 'Study');
  const started = acquired ?? timeOf(header, 'Series');
  const studyUid = header.text('StudyInstanceUID');
  const seriesUid = header.text('SeriesInstanceUID');
  const seriesName =
    header.text('SeriesDescription') ?? header.text('ProtocolName') ?? started?.local ?? seriesUid;
  const weight = Number(header.text('PatientWeight'));

  return {
    subject: {
      label: header.text('PatientID'),
      fields: {
        firstname: firstname || undefined,
        lastname: lastname || undefined,
        sex: SEXES[header.text('PatientSex')?.toUpperCase() ?? ''],
      },
    },
    session: {
      label: header.text('StudyDescription') ?? studied?.local ?? studyUid,
      fields: {
        uid: studyUid,
        timestamp: studied?.iso,
        age: ageInSeconds(header.text('PatientAge')),
        weight: weight > 0 && weight < Infinity ? weight : undefined,
        operator: header.text('OperatorsName'),
      },
    },
    acquisition: {
      label: [header.text('SeriesNumber'), seriesName].filter(Boolean).join(' - ') || undefined,
      fields: { uid: seriesUid, timestamp: started?.iso },
    },
  };
}

export function acquisitionTime(header: Header): DicomTime | undefined {
  const zone = header.text('TimezoneOffsetFromUTC');
  return parseDicomTime(header.text('AcquisitionDateTime'), '', zone) ?? timeOf(header, 'Acquisition');
}

export function earlier(a: DicomTime | undefined, b: DicomTime | undefined): DicomTime | undefined {
  return a && (!b || a.iso <= b.iso) ? a : b;
}

export type { DicomTime };

function timeOf(header: Header, event: string): DicomTime | undefined {
  return parseDicomTime(
    header.text(`${event}Date`),
    header.text(`${event}Time`),
    header.text('TimezoneOffsetFromUTC'),
  );
}

function ageInSeconds(age = ''): number | undefined {
  const [, amount, unit = ''] = /^(\d{1,3})([DWMY])$/.exec(age.toUpperCase()) ?? [];
  const days = DAYS_IN[unit];
  return days && Math.round(Number(amount) * days * 86_400);
}
