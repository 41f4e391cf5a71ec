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
import { cleanText } from './clean-text';
import { cleanGeProtocol, cleanGeRawHeader } from './ge-protocol';
import { cleanCsaHeader, cleanPhoenixProtocol } from './siemens-csa';

/** By group and creator: each element's number within the block, and its VR. */
const SAFE: Record<string, string> = {
  // Mosaic size, slice times, diffusion, dwell time, bandwidth, table position.
  '0019 SIEMENS MR HEADER': `08CS 09LO 0AUS 0BDS 0CIS 0DCS 0EFD 0FSH 11SH 12SL 13SL 14IS 15FD 16DS 17DS 18IS 27FD 28FD
    29FD`,
  '0051 SIEMENS MR HEADER': '08CS 09LO 0ALO 0BLO 0CLO 0DSH 0ELO 0FLO 11LO 12SH 13SH 15SH 16LO 17SH 19LO',
  '0029 SIEMENS CSA HEADER': '08CS 10OB 18CS 20OB',
  '0029 SIEMENS CSA NON-IMAGE': '08CS 10OB 18CS 20OB',
  // The same facts in the enhanced images of XA software.
  '0021 SIEMENS MR SDS 01':
    '04DS 05IS 09LO 0ADS 12FD 14IS 16DS 19OB 25SL 26IS 2CDS 2DDS 33SH 5ACS 5BCS 5CCS 5DSL FESQ',
  '0021 SIEMENS MR SDI 02': `03DS 04DS 05IS 06LO 1CIS 24IS 33IS 42IS 45SL 46FD 48IS 49IS 4FLO 53FD 58SH 5BFD 75CS 76LO
    77LO 78CS 79CS 88DS 8AIS FESQ`,
  // Pulse sequence, user variables, diffusion directions, table speed.
  '0019 GEMS_ACQU_01': `23DS 24DS 27DS 7ESS 9CLO 9ELO A4SS A7DS A8DS A9DS AADS ABDS ACDS ADDS AEDS AFDS B0DS B1DS B2DS
    B3DS B4DS B5DS B6DS B7DS B8DS B9DS BADS BBDS BCDS BDDS D9DS DFDS E0DS E2DS`,
  '0021 GEMS_RELA_01': '4FSS 5EDS',
  '0025 GEMS_SERS_01': '07SL 1BOB',
  '0027 GEMS_IMAG_01': '31SS 32SS 35SS 40SH 41FL 60FL 61FL 62FL',
  // Shim, phase encoding polarity, echo spacing, image kind, b-value, acceleration, labelling.
  '0043 GEMS_PARM_01':
    '02SS 03SS 04SS 27SH 2AOB 2CSS 2DSH 2FSS 30SS 39IS 6FDS 79US 83DS 84LO 95LO A3CS A4LO A5IS B3DS B6LO B7LO',
  // Diffusion, slice and phase numbers, EPI factor, water-fat shift, stacks.
  '2001 PHILIPS IMAGING DD 001': `01FL 02IS 03FL 04CS 07CS 08IS 0AIS 0BCS 13SL 14SL 15SS 16SS 17SL 18SL 19CS 1BFL 1DIS
    20LO 21CS 22FL 23DS 25SH 2DSS 32FL 33CS 35SS 36CS 5FSQ 60SL 81IS 82IS 83DS 85DS 87SH 88DS`,
  // Scaling to floating point, diffusion directions, angulation, dynamic times.
  '2005 PHILIPS MR IMAGING DD 001': `00FL 01FL 02FL 08FL 09FL 0AFL 0BFL 0CFL 0DFL 0EFL 11CS 20SL 21SS 30FL 33FL 63SS 6ECS
    71FL 72FL 73FL 74FL 75FL 76FL 78FL 79FL 7AFL 7BCS 7EFL 81CS A0FL A1CS A8DS A9CS B0FL B1FL B2FL`,
  '2005 PHILIPS MR IMAGING DD 005': '09DS 0ADS 0BLO 0ESQ 0FSQ 12IS 13IS 14SL 15SL 29CS 44IS',
  '2005 PHILIPS MR IMAGING DD 006': '96IS',
  // The factors that turn PET counts into SUV and into activity.
  '7053 PHILIPS PET PRIVATE GROUP': '00DS 09DS',
};

/** Each returns the block rebuilt from its safe parts, or undefined if it cannot read it. */
const BLOCK_CLEANERS: Record<string, (bytes: Buffer) => Buffer | undefined> = {
  'SIEMENS CSA HEADER': cleanCsaHeader,
  'SIEMENS CSA NON-IMAGE': cleanCsaHeader,
  'SIEMENS MR SDS 01': cleanPhoenixProtocol,
  GEMS_SERS_01: cleanGeProtocol,
  GEMS_PARM_01: cleanGeRawHeader,
};

const VRS = new Map<string, Map<number, Vr>>();
for (const [block, elements] of Object.entries(SAFE)) {
  const vrs = VRS.get(block.slice(5)) ?? new Map<number, Vr>();
  for (const element of elements.split(/\s+/))
    vrs.set(parseInt(block.slice(0, 4) + element.slice(0, 2), 16), parseVr(element.slice(2))!);
  VRS.set(block.slice(5), vrs);
}

/** Returns whether the element may stay, having cleaned it if so. */
export function keepSafePrivate(owner: DataSet, element: DataElement, context: FileContext): boolean {
  const creator = element.creator?.toUpperCase() ?? '';
  const expected = VRS.get(creator)?.get((groupOf(element.tag) << 8) | (element.tag & 0xff));
  if (!expected || element.items) return expected === 'SQ';
  if (element.length === 0) return true;
  if (!element.isLoaded || element.undefinedLength || expected === 'SQ') return false;
  if (!element.writtenVr || element.writtenVr === 'UN') element.vr = expected;

  // Another kind of value than expected is another element than the one that was judged safe.
  const { kind } = traitsOf(element.vr);
  if (kind !== traitsOf(expected).kind || ['PN', 'UI', 'DA', 'DT'].includes(element.vr)) return false;
  if (kind === 'number') return true;
  if (expected === 'DS' || expected === 'IS') return /^[\d\s.eE+\\\0-]*$/.test(element.latin1!);
  if (kind === 'text') {
    cleanText(owner, element, context.identifiers);
    return true;
  }

  const cleaned = BLOCK_CLEANERS[creator]?.(element.bytes!);
  if (cleaned) owner.setBytes(element, padded(cleaned, 'OB'));
  else
    context.warnings.add(
      `The private block ${describeTag(element.tag)} was removed, because its layout is unknown.`,
    );
  return cleaned !== undefined;
}
