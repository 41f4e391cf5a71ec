// The engine's front door. One instance serves any number of files, one after another or at once.
import {
  FIRST_WINDOW_BYTES,
  instanceFileName,
  isPrivate,
  looksLikeDicom,
  readDicom,
  readHead,
  SNIFF_BYTES,
  withHead,
  writeDicom,
  type ByteSource,
  type DicomFile,
} from '@larmor/dicom';
import { baseName, nameByRules } from './actions/output-name';
import { ChangeLog } from './dicom/explain';
import { PATIENT_ID } from './dicom/identifiers';
import { isSilentPrivate } from './dicom/losses';
import { DeidError } from './errors';
import { Allowance } from './files/allowance';
import { archiveFault, looksLikeGzip, openArchive, withoutGzipSuffix } from './files/open-archive';
import { refuseEmbeddedDicom, refuseHiddenDicom } from './files/other-archives';
import { deidentifyText, textKindOf } from './files/text-file';
import { APPLE_DOUBLE, deidentifyArchive } from './files/zip';
import { PatientProfiles } from './patient-profiles';
import type { LookupRow } from './profile/lookup-table';
import type { Profile } from './profile/profile';
import type { DeidentifiedDicom, DeidOptions, FileResult } from './results';

const ISSUER = 0x00100021;
const DICOMDIR = 'A DICOMDIR is an index of the original files and their patients, so it is left out.';
const NO_DICOM_SECTION = 'It is DICOM, and the profile has no "dicom:" section.';
const EXTRA_BYTES = 'Extra bytes after the last element were left out, since they could hold anything.';
const APPLE_DOUBLE_MAGIC = '00051607';

export class Deidentifier {
  private readonly patients: PatientProfiles;
  private readonly ignoresPrivate: boolean;

  /** Throws ProfileError when the lookup table is faulty, or is missing though the profile needs one. */
  constructor(
    readonly profile: Profile,
    { secret, lookupTable }: { secret: Buffer; lookupTable?: string },
  ) {
    this.patients = new PatientProfiles(profile, secret, lookupTable);
    this.ignoresPrivate = ignoresPrivate(profile);
  }

  /** The lookup table's row for a patient, if there are both. */
  lookupRow(patientId: string, issuer?: string): LookupRow | undefined {
    return this.patients.table?.find(patientId, issuer);
  }

  /** For a DICOM file. Throws DeidError, DeidHold or DicomError before any byte is produced. */
  async deidentify(source: ByteSource, options: DeidOptions = {}): Promise<DeidentifiedDicom> {
    const file = await this.read(source, options);
    if (file.isDirectory) throw new DeidError(DICOMDIR);
    return this.change(file, options);
  }

  /** For any file, which is told by its content. What may hold DICOM is never `uncovered`. */
  deidentifyFile(source: ByteSource, options: DeidOptions = {}): Promise<FileResult> {
    return this.route(source, options, options.allowance ?? new Allowance(source.size)).catch((error) => {
      const fault = archiveFault(error);
      throw fault
        ? new DeidError(`It is an archive that cannot be read, and may hold DICOM: ${fault}.`)
        : error;
    });
  }

  /** Under the key that the profile's pseudonyms follow from. */
  keyedHash(purpose: string, ...parts: string[]): string {
    const { salt } = this.profile.dicom?.settings ?? {};
    return this.patients.keys.digest(salt, purpose, JSON.stringify(parts)).toString('base64url', 0, 12);
  }

  private async route(whole: ByteSource, options: DeidOptions, allowance: Allowance): Promise<FileResult> {
    const head = await readHead(whole, FIRST_WINDOW_BYTES);
    const source = withHead(whole, head);
    if (looksLikeDicom(head.subarray(0, SNIFF_BYTES))) {
      if (!this.profile.dicom) return { outcome: 'skipped', reason: NO_DICOM_SECTION };
      const file = await this.read(source, options);
      if (file.isDirectory) return { outcome: 'skipped', reason: DICOMDIR };
      return { outcome: 'written', kind: 'dicom', ...(await this.change(file, options)) };
    }
    const archive = await openArchive(source, allowance);
    if (archive?.format === 'gzip') {
      const sourceName = options.sourceName && withoutGzipSuffix(options.sourceName);
      return this.route(archive.content, { ...options, sourceName }, archive.inside);
    }
    if (archive) return deidentifyArchive(archive, this.patients, options, this.route.bind(this));
    if (head.toString('hex', 0, 4) === APPLE_DOUBLE_MAGIC)
      return { outcome: 'skipped', reason: APPLE_DOUBLE };

    const name = baseName(options.sourceName ?? '');
    await refuseHiddenDicom(source, name);
    const isArchive = looksLikeGzip(head);
    const kind = isArchive ? undefined : textKindOf(name, this.profile);
    if (kind) return deidentifyText(source, kind, this.patients, options);
    if (!isArchive && this.profile.dicom?.fileFilter?.some((glob) => glob.test(name)))
      return {
        outcome: 'skipped',
        reason: 'Its name matches the "file-filter" for DICOM, but it is not DICOM.',
      };
    if (options.searchesUncovered) await refuseEmbeddedDicom(source, allowance);
    return { outcome: 'uncovered' };
  }

  private read(source: ByteSource, { explain }: DeidOptions): Promise<DicomFile> {
    return readDicom(source, this.ignoresPrivate && !explain ? isSilentPrivate : undefined);
  }

  private async change(file: DicomFile, options: DeidOptions): Promise<DeidentifiedDicom> {
    const { meta, dataSet } = file;
    const { releaseBurnedIn, sourceName } = options;
    const [id, issuer] = [dataSet.text(PATIENT_ID), dataSet.text(ISSUER)];
    const { rules, studyCode, person } = this.patients.of(id, issuer);
    if (!rules) throw new DeidError(NO_DICOM_SECTION);
    const listing =
      studyCode === undefined ? undefined : { studyCode, ownRow: this.patients.ownRowOf(id, issuer) };
    const mark = options.identify?.(dataSet, listing);

    const log = options.explain && new ChangeLog(file);
    const { keys, patient, warnings, identifiers } = rules.apply(file, {
      releaseBurnedIn,
      releaseIdentifiers: options.releaseIdentifiers,
      studyCode,
      // A lookup table gives each person their draws, as it gives their study code.
      person: person ?? (mark && `${id}\0person\0${mark}`),
      reasons: log?.reasons,
    });
    if (file.extraBytes > 0) warnings.add(EXTRA_BYTES);
    const lookUp = (keyword: string): string => dataSet.text(keyword) ?? meta.text(keyword) ?? '';
    const name = nameByRules(rules.section, sourceName, { keys, patient, lookUp }, warnings);
    const { size, dataSetOffset, chunks } = await writeDicom(file);
    if (log) options.explain?.(log.finish(), sourceName);
    const instance = {
      name: name ?? instanceFileName(file),
      namedByProfile: name !== undefined,
      size,
      dataSetOffset,
      chunks,
      dataSet,
      warnings: [...warnings],
      changedIdentifiers: identifiers.changedIn(dataSet),
    };
    return options.afterHeader ? options.afterHeader(instance) : instance;
  }
}

/** Whether every private element goes, and nothing is learnt from any. The options of PS3.15 gather identifiers from them. */
function ignoresPrivate({ dicom, placeholders }: Profile): boolean {
  if (!dicom || placeholders.size > 0 || !(dicom.basic ? dicom.basic.size === 0 : dicom.removePrivateTags))
    return false;
  return dicom.fields.every(
    ({ pattern, action, path }) =>
      !pattern &&
      action.kind !== 'regex-sub' &&
      path.every(({ matcher }) => matcher.kind === 'tag' && !isPrivate(matcher.tag)),
  );
}
