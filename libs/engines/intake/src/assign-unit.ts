// Decides which other files a source file is processed with.
import { identityOf, readBriefHeader, type ByteSource, type DataSet } from '@larmor/dicom';
import { sourceValues, type SourceFile } from './import-fields';
import type { Selection } from './import-rules';
import { shapeOf } from './localizer';
import type { Sighting, SightingReader } from './people/sighting';
import type { Refusal } from './placement';
import type { InstanceSource, ItemDetails } from './staging';

/** Each gives the same text for the same parts. */
export interface UnitKeys {
  /** Stands for identifiers, wherever they would be kept. */
  key(this: void, ...parts: string[]): string;
  unitId(this: void, ...parts: string[]): string;
  /** The unit of the files that are stored one by one. */
  looseUnit: string;
  sightings?: SightingReader;
}

export interface Assigned {
  status: 'pending';
  unitId: string;
  source?: InstanceSource;
  details: ItemDetails;
  sighting?: Sighting;
}

interface Taken extends Selection {
  file: SourceFile;
  source: ByteSource;
  isDicom: boolean;
  header?: DataSet;
  /** Stand-ins for the UIDs that a sender's profile removed. */
  uids?: { study: string; series: string; instance: string };
}

export async function assignUnit(keys: UnitKeys, taken: Taken): Promise<Assigned | Refusal> {
  const { rule, index, file, header } = taken;
  const { key, unitId } = keys;
  const grouping = rule.groupBy?.render(sourceValues(file, header), { raw: true }).text;
  const pending = (unit: string, source?: InstanceSource): Assigned => {
    const shape = header && rule.settings.dicom_split_localizer ? shapeOf(header) : undefined;
    return { status: 'pending', unitId: unit, source, details: { rule: index, shape } };
  };
  if (!rule.isDicom && grouping !== undefined) return pending(unitId(String(index), key('group', grouping)));
  if (!taken.isDicom) return pending(keys.looseUnit);

  const brief = await readBriefHeader(taken.source);
  const { isDirectory, patientId = '', instanceNumber, ...own } = identityOf(brief);
  if (isDirectory)
    return { status: 'skipped', code: 'dicomdir', reason: 'A DICOMDIR only lists other files.' };
  const [study, series] = [own.studyUid ?? taken.uids?.study, own.seriesUid ?? taken.uids?.series];
  const instance = own.sopUid ?? taken.uids?.instance;
  if (!study || !series || !instance) {
    const missing = study ? (series ? 'SOPInstanceUID' : 'SeriesInstanceUID') : 'StudyInstanceUID';
    const reason = `It has no ${missing}, so it cannot be sorted into a series.`;
    return rule.isDicom ? { status: 'failed', code: 'missing-uid', reason } : pending(keys.looseUnit);
  }

  const source: InstanceSource = {
    subject: key('patient', patientId),
    session: key('study', study),
    acquisition: key('series', study, series),
    group: grouping === undefined ? key('series', study, series) : key('group', study, grouping),
    instance: key('instance', instance),
    number: fitsColumn(instanceNumber) ? instanceNumber : undefined,
  };
  // Two patients under one series UID must never share a zip, so the patient is part of the unit.
  const unit = rule.packsSeries ? unitId(source.subject, source.group) : keys.looseUnit;
  return { ...pending(unit, source), sighting: keys.sightings?.read(brief.dataSet) };
}

function fitsColumn(number = NaN): boolean {
  return Number.isInteger(number) && Math.abs(number) < 2 ** 31;
}
