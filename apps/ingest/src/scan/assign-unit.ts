// Decides which other files a source file is processed with.
import type { EntryNote } from '@larmor/contracts';
import { readIdentity, type ByteSource, type DataSet } from '@larmor/dicom';
import { shapeOf, sourceValues, type InstanceSource, type Selection, type SourceFile } from '@larmor/intake';
import type { BatchKeys } from './batch-keys';
import type { Classification } from './scan-task';

interface Taken extends Selection {
  file: SourceFile;
  source: ByteSource;
  isDicom: boolean;
  header?: DataSet;
  uids?: EntryNote['uids'];
}

export async function assignUnit(keys: BatchKeys, taken: Taken): Promise<Classification> {
  const { rule, index, file, header } = taken;
  const { key, unitId } = keys;
  const grouping = rule.groupBy?.render(sourceValues(file, header), { raw: true }).text;
  const pending = (unit: string, source?: InstanceSource): Classification => {
    const shape = header && rule.settings.dicom_split_localizer ? shapeOf(header) : undefined;
    return { status: 'pending', unitId: unit, source, details: { rule: index, shape } };
  };
  if (!rule.isDicom && grouping !== undefined) return pending(unitId(String(index), key('group', grouping)));
  if (!taken.isDicom) return pending(keys.looseUnit);

  const { isDirectory, patientId = '', instanceNumber, ...own } = await readIdentity(taken.source);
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
  return pending(rule.packsSeries ? unitId(source.subject, source.group) : keys.looseUnit, source);
}

function fitsColumn(number = NaN): boolean {
  return Number.isInteger(number) && Math.abs(number) < 2 ** 31;
}
