// Warns when a profile removes something that the image cannot be shown or analysed without.
import { inFirstRepeatingGroup, isPixelData, isPrivate, type DataElement, type DataSet } from '@larmor/dicom';
import type { FileContext } from './file-context';

/** The Image Pixel module's required elements (PS3.3 C.7.6.3), and the frame count. */
export const PIXEL_DESCRIPTION = new Set([
  0x00280002, 0x00280004, 0x00280006, 0x00280008, 0x00280010, 0x00280011, 0x00280100, 0x00280101, 0x00280102,
  0x00280103,
]);

const WAY_OUT = 'To keep them, use the research profile or name them in "fields".';
const MOSAIC = `Private elements that describe the mosaic layout were removed. ${WAY_OUT}`;
const DIFFUSION = `Private elements that hold diffusion b-values or directions were removed. ${WAY_OUT}`;
const SIEMENS_DATA = 'Siemens raw or spectroscopy data in (7FE1,"SIEMENS CSA NON-IMAGE",10) was removed.';

/** By their place in a block: whether `privateLoss` looks at elements there. */
const IS_TELLING = Array.from({ length: 256 }, (_, offset) =>
  [0x03, 0x0a, 0x0c, 0x0e, 0x10, 0x39].includes(offset),
);

/** Whether an element is private, and its removal needs no look at it. Creators do, since they tell what others are. */
export function isSilentPrivate(tag: number): boolean {
  return isPrivate(tag) && (tag & 0xff00) !== 0 && !IS_TELLING[tag & 0xff];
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
  if (isPixelData(tag)) return 'THE PIXEL DATA WAS REMOVED. To keep it, add "- name: PixelData" to "fields".';
  if (!PIXEL_DESCRIPTION.has(tag)) return undefined;
  return 'THE IMAGE CANNOT BE READ: elements that describe its pixels, such as Rows or BitsAllocated, were removed.';
}

function privateLoss(owner: DataSet, element: DataElement): string | undefined {
  const group = element.tag >>> 16;
  const offset = element.tag & 0xff;
  if (!IS_TELLING[offset]) return undefined;

  switch (element.creator) {
    case 'SIEMENS MR HEADER':
      if (group !== 0x19) return undefined;
      return offset === 0x0a ? MOSAIC : offset === 0x0c || offset === 0x0e ? DIFFUSION : undefined;
    case 'SIEMENS CSA HEADER': {
      const imageType = (offset === 0x10 && owner.text('ImageType')) || '';
      return imageType.includes('MOSAIC') ? MOSAIC : imageType.includes('DIFFUSION') ? DIFFUSION : undefined;
    }
    case 'SIEMENS CSA NON-IMAGE':
      return group === 0x7fe1 && offset === 0x10 ? SIEMENS_DATA : undefined;
    case 'GEMS_PARM_01':
      return offset === 0x39 && isWeighted(owner, element) ? DIFFUSION : undefined;
    case 'Philips Imaging DD 001':
    case 'PHILIPS IMAGING DD 001':
      return offset === 0x03 && isWeighted(owner, element) ? DIFFUSION : undefined;
  }
  return undefined;
}

/** GE and Philips write a b-value of zero in every image, and GE may add 10^9 to it. */
function isWeighted(owner: DataSet, element: DataElement): boolean {
  return Number(owner.values(element)[0]) % 1e9 > 0;
}
