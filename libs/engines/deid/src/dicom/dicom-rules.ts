// A profile's `dicom:` section, ready to be applied to file after file.
import {
  dictionaryVr,
  DicomError,
  isPixelData,
  transcode,
  type DataSet,
  type DicomFile,
} from '@larmor/dicom';
import { hashUid } from '../actions/hash';
import type { Keys } from '../actions/keys';
import { Baseline } from '../basic/baseline';
import { Declaration, hasEarlierRecord } from '../basic/declaration';
import { Exceptions } from '../basic/exceptions';
import { DeidError } from '../errors';
import type { DicomSection } from '../profile/profile';
import { checkBurnedIn } from './burned-in';
import { FieldIndex } from './field-index';
import { giveReason, type FileContext } from './file-context';
import { BIRTH_DATE, Identifiers, PATIENT_ID, PATIENT_NAME } from './identifiers';
import { ageFromDates, cappedAge } from './patient-age';
import { checkResidue } from './residue';
import { Walk } from './walk';

const PATIENT_AGE = 0x00101010;
const LO_LENGTH = 64;
const [SOP_CLASS, SOP_INSTANCE] = [0x00080016, 0x00080018];
const [META_CLASS, META_INSTANCE, META_SYNTAX] = [0x00020002, 0x00020003, 0x00020010];

export interface Application extends Pick<FileContext, 'studyCode' | 'reasons'> {
  releaseBurnedIn?: boolean;
  releaseIdentifiers?: boolean;
  /** Stands for the patient in keyed draws, where the ID alone does not tell who it is. */
  person?: string;
}

export class DicomRules {
  private readonly fields: FieldIndex;
  private readonly baseline?: Baseline;
  private readonly variables: string[];
  private readonly namesPatientId: boolean;
  /** Then a UID that only the file meta has must go too. */
  private readonly losesInstanceUid: boolean;

  constructor(
    readonly section: DicomSection,
    private readonly keys: Keys,
  ) {
    this.fields = new FieldIndex(section.fields, section.recurseSequence);
    this.baseline = section.basic && new Baseline(section.basic, section.settings);
    this.namesPatientId = this.fields.naming(PATIENT_ID).length > 0;
    const onUid = this.fields.naming(SOP_INSTANCE);
    this.losesInstanceUid =
      onUid.length > 0 ? onUid.some(({ action }) => action.kind !== 'keep') : section.removeUndefined;
    this.variables = section.fields.flatMap(({ action }) =>
      action.kind === 'regex-sub' ? action.substitutions.flatMap(({ variables }) => variables) : [],
    );
  }

  /** Changes the file in place. If this throws, the file must be discarded. */
  apply(file: DicomFile, application: Application): FileContext {
    const { meta, dataSet } = file;
    const context = this.survey(file, application);
    checkBurnedIn(dataSet, this.section, application.releaseBurnedIn ?? false, context);
    const instanceUid =
      dataSet.text(SOP_INSTANCE) ?? (this.losesInstanceUid ? meta.text(META_INSTANCE) : undefined);
    const transferSyntax = meta.text(META_SYNTAX);

    this.applySettings(dataSet, context);
    const declaration = this.section.basic && new Declaration(dataSet, this.section.basic, context);
    declaration?.write();
    new Walk(this.section, this.fields, this.baseline, context).run(file);
    this.nameSubject(dataSet, context);
    if (application.person && !application.studyCode) this.setApart(dataSet, context);
    if (dataSet.elements.length === 0) throw new DeidError('The profile removes every element of this file.');
    this.alignMeta(file, instanceUid, transferSyntax, context);
    for (const part of [meta, dataSet]) if (part.needsTranscoding) fitCharacterSet(part);
    checkResidue(
      file,
      !this.baseline ? 'warn' : application.releaseIdentifiers ? 'released' : 'hold',
      context,
    );
    if (context.exceptions.any)
      declaration?.write((tag) => this.fields.naming(tag).some(({ action }) => action.kind !== 'keep'));
    return context;
  }

  private survey({ meta, dataSet }: DicomFile, { studyCode, person, reasons }: Application): FileContext {
    const { basic, words } = this.section;
    const identifiers = new Identifiers(
      dataSet,
      basic && words,
      !!basic && (basic.size > 0 || hasEarlierRecord(dataSet)),
    );
    const name = identifiers.get(PATIENT_NAME)?.replace(/[\^=\s]+$/, '');
    // With neither ID nor name, only the study tells one patient from another.
    const unlabelled = (): string =>
      name ? `${name}\0${identifiers.get(BIRTH_DATE)}` : `\0${dataSet.text(0x0020000d)}`;
    const originals = new Map(
      this.variables.map((keyword) => [keyword, dataSet.text(keyword) ?? meta.text(keyword)]),
    );
    const warnings = new Set<string>();
    if (
      dataSet.get(0x00280100) &&
      !dataSet.elements.some(({ tag }) => isPixelData(tag) || tag === 0x00287fe0)
    )
      warnings.add('The source describes an image but has no pixel data. It may have been cut short.');
    return {
      keys: this.keys,
      patient: person ?? identifiers.get(PATIENT_ID) ?? unlabelled(),
      studyCode,
      sopClass: dataSet.text(SOP_CLASS) ?? meta.text(META_CLASS) ?? '',
      identifiers,
      lookUp: (keyword) => originals.get(keyword) ?? '',
      settled: new Set(),
      exceptions: new Exceptions(),
      warnings,
      reasons,
    };
  }

  /** The settings that come before any field. */
  private applySettings(dataSet: DataSet, context: FileContext): void {
    const { ageUnit, basic } = this.section;
    const age = ageUnit && ageFromDates(dataSet, ageUnit);
    if (age) {
      overwrite(dataSet, PATIENT_AGE, basic ? cappedAge(age)! : age, 'patient-age-from-birthdate', context);
      context.settled.add(PATIENT_AGE);
    } else if (ageUnit) {
      context.warnings.add(
        'PatientAge was not computed, because the birth date or study date is missing or invalid.',
      );
    }
  }

  /** PatientID becomes the study code or the pseudonym, even where the source has none, unless a field names it. */
  private nameSubject(dataSet: DataSet, context: FileContext): void {
    const code = context.studyCode ?? this.baseline?.subjectCode(context);
    if (code !== undefined && !this.namesPatientId && dataSet.text(PATIENT_ID) !== code)
      overwrite(dataSet, PATIENT_ID, code, context.studyCode ? 'lookup table' : 'basic: pseudonym', context);
  }

  /** Where the PatientID is no pseudonym, it would be the same for everyone who came with that ID. */
  private setApart(dataSet: DataSet, context: FileContext): void {
    const id = dataSet.text(PATIENT_ID);
    if (!id || id === this.baseline?.subjectCode(context)) return;
    const suffix = `-${this.keys.pseudonym(this.section.settings.salt, context.patient).slice(0, 8)}`;
    overwrite(
      dataSet,
      PATIENT_ID,
      id.slice(0, LO_LENGTH - suffix.length) + suffix,
      'another person',
      context,
    );
  }

  private alignMeta(
    { meta, dataSet }: DicomFile,
    originalUid: string | undefined,
    transferSyntax: string | undefined,
    context: FileContext,
  ): void {
    const { settings, basic } = this.section;
    const standIn = (uid: string): string =>
      basic ? this.keys.uid(settings.salt, uid) : hashUid(uid, settings);
    const uid = dataSet.text(SOP_INSTANCE) ?? (originalUid && standIn(originalUid));
    if (uid && uid !== meta.text(META_INSTANCE))
      overwrite(
        meta,
        META_INSTANCE,
        /^[ -~]+$/.test(uid) ? uid : standIn(uid),
        'follows SOPInstanceUID',
        context,
      );

    const sopClass = dataSet.text(SOP_CLASS);
    if (sopClass && sopClass !== context.sopClass)
      overwrite(meta, META_CLASS, sopClass, 'follows SOPClassUID', context);
    if (transferSyntax && transferSyntax !== meta.text(META_SYNTAX)) {
      overwrite(meta, META_SYNTAX, transferSyntax, 'the transfer syntax stays', context);
      context.warnings.add(
        'TransferSyntaxUID was left as it is, because the file cannot be read without it.',
      );
    }
  }
}

/** Leaves exactly one element with the tag, with the dictionary's VR, whatever the source had. */
function overwrite(dataSet: DataSet, tag: number, value: string, reason: string, context: FileContext): void {
  const existing = dataSet.elements.filter((element) => element.tag === tag);
  const isUsual = existing.length === 1 && existing[0]!.vr === dictionaryVr(tag);
  if (!isUsual) dataSet.retain((element) => element.tag !== tag);
  const element = isUsual ? existing[0]! : dataSet.add(tag);
  dataSet.setValues(element, [value]);
  giveReason(context, element, reason);
}

function fitCharacterSet(dataSet: DataSet): void {
  try {
    transcode(dataSet);
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    const wayOut =
      'Use other characters, or convert the file by giving SpecificCharacterSet "replace-with: ISO_IR 192".';
    throw new DeidError(`${error.message} ${wayOut}`);
  }
}
