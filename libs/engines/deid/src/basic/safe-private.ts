// `retain-safe-private`: the private acquisition parameters that analysis needs, and nothing that is not listed.
import {
  describeTag,
  groupOf,
  padded,
  parseVr,
  traitsOf,
  type DataElement,
  type DataSet,
  type Vr,
} from '@larmor/dicom';
import type { FileContext } from '../dicom/file-context';
import type { BasicOption } from '../profile/profile';
import { cleanText } from './clean-text';
import { cleanGeProtocol, cleanGeRawHeader } from './ge-protocol';
import { holdsDate, isScannerCode, type TextCleaner } from './private-values';
import { FOR_ANALYSIS, LISTED_VENDORS, OF_THE_STANDARD } from './safe-private-list';
import { cleanCsaHeader, cleanPhoenixProtocol, isSpectrum } from './siemens-csa';

/** `keep` means that the value is fit to be written, having been cleaned if need be. */
export type PrivateTreatment = 'remove' | 'keep' | 'shift' | 'newUid';

const UNLISTED_VENDOR = `The manufacturer is not on the safe private list, so private elements were removed. Analysis may \
lose what only they hold: diffusion b-values and directions, slice timing, mosaic layout, scaling or PET scan times. \
To keep one, name it in "fields".`;

/** By creator. Each returns the block rebuilt from its safe parts, or undefined if it cannot read it. */
const BLOCK_CLEANERS: Record<string, (bytes: Buffer, clean: TextCleaner) => Buffer | undefined> = {
  'SIEMENS CSA HEADER': cleanCsaHeader,
  'SIEMENS CSA NON-IMAGE': cleanCsaHeader,
  'SIEMENS MR SDS 01': cleanPhoenixProtocol,
  GEMS_SERS_01: cleanGeProtocol,
  GEMS_PARM_01: cleanGeRawHeader,
};

const DATE_FORMS: Partial<Record<Vr, RegExp>> = {
  DA: /^(\d{8})?$/,
  DT: /^(\d{4,14}(\.\d{0,6})?([+-]\d{4})?)?$/,
  TM: /^([\d:]{2,8}(\.\d{0,6})?)?$/,
};
/** NeuroQuant and Siemens' ultrasound write version numbers as UIDs. */
const VERSION = /^\d{1,3}(\.\d{1,3}){0,3}\0?$/;
const UIH_BANDWIDTH = 0x00191028;

/** By creator, then by `placeOf`. */
const VRS = new Map<string, Map<number, Vr>>();
for (const [block, elements] of [FOR_ANALYSIS, OF_THE_STANDARD].flatMap((list) => Object.entries(list))) {
  const vrs = VRS.get(block.slice(5)) ?? new Map<number, Vr>();
  for (const entry of elements.split(/\s+/)) {
    const [first, last = first] = entry.slice(0, -2).split('-');
    for (
      let place = parseInt(block.slice(0, 4) + first, 16);
      place <= parseInt(block.slice(0, 4) + last, 16);
      place++
    )
      vrs.set(place, parseVr(entry.slice(-2))!);
  }
  VRS.set(block.slice(5), vrs);
}

const placeOf = (tag: number): number => (groupOf(tag) << 8) | (tag & 0xff);

export function treatPrivate(
  owner: DataSet,
  element: DataElement,
  options: ReadonlySet<BasicOption>,
  context: FileContext,
): PrivateTreatment {
  const creator = element.creator?.toUpperCase() ?? '';
  const listed = VRS.get(creator)?.get(placeOf(element.tag)) ?? vrOfUnlisted(owner, element, context);
  if (!listed || element.items) return listed === 'SQ' ? 'keep' : 'remove';
  if (!element.writtenVr || element.writtenVr === 'UN') element.vr = listed === 'SQ' ? 'UN' : listed;
  if (listed in DATE_FORMS) return treatDate(owner, element, listed, options);
  if (element.length === 0) return 'keep';
  if (element.undefinedLength || !isSameKind(element.vr, listed)) return 'remove';

  if (traitsOf(listed).kind === 'binary')
    return keepsBlock(owner, element, creator, context) ? 'keep' : 'remove';
  if (!element.isLoaded) return 'remove';
  if (listed === 'UI') return options.has('retain-uids') || VERSION.test(element.latin1!) ? 'keep' : 'newUid';
  if (traitsOf(element.vr).kind !== 'text') return 'keep';
  if (isNumeric(listed)) {
    const text = element.latin1!;
    return /^[\d\s.eE+\\\0-]*$/.test(text) && !holdsDate(text) ? 'keep' : 'remove';
  }
  if (listed === 'UT' && creator === 'SIEMENS MR SDS 01') reduceAutoAlign(owner, element);
  cleanText(owner, element, context.identifiers);
  return 'keep';
}

/** Also warns, if the list was not made for this file's manufacturer. */
function vrOfUnlisted(owner: DataSet, element: DataElement, { warnings }: FileContext): Vr | undefined {
  const isBandwidth = element.tag === UIH_BANDWIDTH && element.length === 8;
  if (!isBandwidth && LISTED_VENDORS.test(element.creator ?? '')) return undefined;
  const manufacturer = owner.root.text(0x00080070) ?? '';
  // dcm2niix reads it by its tag, and names no creator.
  if (isBandwidth && /^UIH|United/i.test(manufacturer)) return 'FD';
  const isGroupLength = (element.tag & 0xffff) === 0;
  if (!isGroupLength && !LISTED_VENDORS.test(manufacturer)) warnings.add(UNLISTED_VENDOR);
  return undefined;
}

function treatDate(
  owner: DataSet,
  element: DataElement,
  listed: Vr,
  options: ReadonlySet<BasicOption>,
): PrivateTreatment {
  if (traitsOf(element.vr).kind !== 'text' || !element.isLoaded) return 'remove';
  element.vr = listed;
  if (options.has('retain-modified-dates')) return 'shift';
  const isDate = (value: string): boolean => DATE_FORMS[listed]!.test(value);
  return options.has('retain-full-dates') && owner.values(element).every(isDate) ? 'keep' : 'remove';
}

function isNumeric(vr: Vr): boolean {
  return vr === 'DS' || vr === 'IS' || traitsOf(vr).kind === 'number';
}

/** Another kind of value than the listed one is another element than the one that was judged safe. */
function isSameKind(vr: Vr, listed: Vr): boolean {
  if (vr === listed || (isNumeric(vr) && isNumeric(listed))) return true;
  return traitsOf(vr).kind === traitsOf(listed).kind && !['PN', 'UI', 'DA', 'DT', 'TM'].includes(vr);
}

function keepsBlock(owner: DataSet, element: DataElement, creator: string, context: FileContext): boolean {
  const rebuild = BLOCK_CLEANERS[creator];
  // The other listed blocks are image data and its parameters, which are copied as PixelData is.
  if (!rebuild) return true;
  if (groupOf(element.tag) === 0x7fe1) return isSpectrum(owner, element);

  const clean: TextCleaner = (text) =>
    context.identifiers.clean(text, isScannerCode(text) ? 'fixed' : 'typed');
  const cleaned = element.isLoaded && rebuild(element.bytes!, clean);
  if (cleaned) owner.setBytes(element, padded(cleaned, 'OB'));
  else
    context.warnings.add(
      `The private block ${describeTag(element.tag)} was removed, because its layout is unknown.`,
    );
  return Boolean(cleaned);
}

/** dcm2niix looks for one word in the AutoAlign data, whose rest has UIDs. */
function reduceAutoAlign(owner: DataSet, element: DataElement): void {
  // It reads no further than this.
  owner.setValues(element, /localizer/i.test(element.latin1!.slice(0, 65)) ? ['Localizer'] : []);
}
