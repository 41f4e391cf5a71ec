// Warns when a profile removes something that the image cannot be shown or analysed without.
import { inFirstRepeatingGroup, isPixelData, isPrivate, type DataElement, type DataSet } from '@larmor/dicom';
import type { FileContext } from './file-context';

/** The Image Pixel module's required elements (PS3.3 C.7.6.3), and the frame count. */
export const PIXEL_DESCRIPTION = new Set([
  0x00280002, 0x00280004, 0x00280006, 0x00280008, 0x00280010, 0x00280011, 0x00280100, 0x00280101, 0x00280102,
  0x00280103,
]);

const IMAGE_COMMENTS = 0x00204000;

const WAY_OUT = 'To keep them, use the research profile or name them in "fields".';
const MOSAIC = `Private elements that describe the mosaic layout were removed. ${WAY_OUT}`;
const DIFFUSION = `Private elements that hold diffusion b-values or directions were removed. ${WAY_OUT}`;
const SUV = `Private elements that hold a PET scan's time or scale factor were removed, so SUV can be wrong. ${WAY_OUT}`;
const PRIVATE_PIXELS = `THE PIXEL DATA WAS REMOVED, because it is in a private element. To keep it, use the research \
profile or name (07A1,"ELSCINT1",0A) in "fields".`;
const CANON_DIRECTION = `ImageComments, where Canon writes the diffusion direction, was removed. To keep it, use the \
research profile or name it in "fields".`;
const siemensData = (creator: string): string =>
  `Siemens raw, physiological or spectroscopy data in (7FE1,"${creator}",10) was removed.`;

type Loss = string | ((owner: DataSet, element: DataElement) => string | false);

/** By group, number within the block and creator: what an element's removal costs. */
const PRIVATE_LOSSES = new Map<string, Loss>([
  ['00190A SIEMENS MR HEADER', MOSAIC],
  ['00190C SIEMENS MR HEADER', DIFFUSION],
  ['00190E SIEMENS MR HEADER', DIFFUSION],
  ['002910 SIEMENS CSA HEADER', csaLoss],
  ['7FE110 SIEMENS CSA NON-IMAGE', siemensData('SIEMENS CSA NON-IMAGE')],
  ['7FE110 SIEMENS MR IMA', siemensData('SIEMENS MR IMA')],
  ['007122 SIEMENS MED PT', SUV],
  ['004339 GEMS_PARM_01', weightLoss],
  ['00090D GEMS_PETD_01', SUV],
  ['200103 PHILIPS IMAGING DD 001', weightLoss],
  ['705300 PHILIPS PET PRIVATE GROUP', SUV],
  ['705309 PHILIPS PET PRIVATE GROUP', SUV],
  ['07A10A ELSCINT1', PRIVATE_PIXELS],
  ['006509 IMAGE PRIVATE HEADER', doubleLoss],
  ['006537 IMAGE PRIVATE HEADER', doubleLoss],
  ['006550 IMAGE PRIVATE HEADER', (_, { latin1 }) => parseFloat(latin1 ?? '') > 1 && MOSAIC],
  ['002930 MMCPRIVATE', doubleLoss],
]);

/** Groups that differ only in their high byte share a place, which costs a needless look at most. */
const placeOf = (tag: number): number => ((tag >>> 8) & 0xff00) | (tag & 0xff);
/** By `placeOf`: whether `privateLoss` looks at elements there. */
const IS_TELLING = new Uint8Array(0x10000);
for (const key of PRIVATE_LOSSES.keys()) IS_TELLING[parseInt(key.slice(2, 6), 16)] = 1;

/** Whether an element is private, and its removal needs no look at it. Creators do, since they tell what others are. */
export function isSilentPrivate(tag: number): boolean {
  return isPrivate(tag) && (tag & 0xff00) !== 0 && !IS_TELLING[placeOf(tag)];
}

export function warnOfLoss(owner: DataSet, element: DataElement, { warnings }: FileContext): void {
  const warning = element.creator === undefined ? standardLoss(owner, element) : privateLoss(owner, element);
  if (warning) warnings.add(warning);
}

function standardLoss(owner: DataSet, element: DataElement): string | undefined {
  const { tag } = element;
  if (owner.parent) return undefined;
  // Retired since 2004 (PS3.3 C.9.2): OverlayBitsAllocated above 1 puts the overlay in the pixels' spare bits.
  if (inFirstRepeatingGroup(tag) === 0x60000100 && Number(owner.values(element)[0]) > 1)
    return 'An overlay is embedded in the pixel data, where it stays. Look at it for identifying text.';
  if (tag === IMAGE_COMMENTS && /^b=\d+\(/.test(element.latin1 ?? '')) return CANON_DIRECTION;
  if (isPixelData(tag)) return 'THE PIXEL DATA WAS REMOVED. To keep it, add "- name: PixelData" to "fields".';
  if (!PIXEL_DESCRIPTION.has(tag)) return undefined;
  return 'THE IMAGE CANNOT BE READ: elements that describe its pixels, such as Rows or BitsAllocated, were removed.';
}

function privateLoss(owner: DataSet, element: DataElement): string | false | undefined {
  const { tag, creator } = element;
  if (!IS_TELLING[placeOf(tag)] || element.length === 0) return undefined;
  const place = (((tag >>> 16) << 8) | (tag & 0xff)).toString(16).padStart(6, '0');
  const loss = PRIVATE_LOSSES.get(`${place} ${creator}`.toUpperCase());
  return typeof loss === 'function' ? loss(owner, element) : loss;
}

function csaLoss(owner: DataSet): string | false {
  const imageType = owner.text('ImageType') ?? '';
  return imageType.includes('MOSAIC') ? MOSAIC : imageType.includes('DIFFUSION') && DIFFUSION;
}

/** Looks at the bytes, since in implicit VR nothing says that they are numbers. */
function doubleLoss(_: DataSet, { bytes }: DataElement): string | false {
  return Boolean(bytes?.some(Boolean)) && DIFFUSION;
}

/** GE and Philips write a b-value of zero in every image, and GE may add 10^9 to it. */
function weightLoss(owner: DataSet, element: DataElement): string | false {
  return Number(owner.values(element)[0]) % 1e9 > 0 && DIFFUSION;
}
