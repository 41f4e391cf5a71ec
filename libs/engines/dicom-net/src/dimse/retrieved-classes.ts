// What to offer a PACS for C-GET, where this side must name each class beforehand and has 127 contexts to do it in.
import { TRANSFER_SYNTAX } from '@larmor/dicom';
import { MOST_CONTEXTS } from './negotiation';
import { UNCOMPRESSED, type Proposal } from './requestor';

const classes = (suffixes: string): string[] =>
  suffixes.split(' ').map((suffix) => `1.2.840.10008.5.1.4.1.1.${suffix}`);

/** For a PACS that does not say which classes a study has: images, waveforms, presentation states, reports and RT. */
const USUAL_CLASSES = classes(
  '1 1.1 1.1.1 1.2 1.2.1 1.3 2 2.1 2.2 3.1 4 4.1 4.2 4.3 4.4 6.1 6.2 7 7.1 7.2 7.3 7.4 9.1.1 9.1.2 11.1 11.2 12.1 12.1.1 ' +
    '12.2 13.1.1 13.1.3 20 30 66 66.1 66.3 66.4 77.1.1 77.1.2 77.1.4 77.1.5.1 77.1.5.4 77.1.6 88.11 88.22 88.33 88.34 ' +
    '88.50 88.59 88.67 104.1 128 128.1 130 481.1 481.2 481.3 481.4 481.5 481.8',
);

/** Lossless first, so that a PACS which must convert loses nothing. */
const LOSSLESS = ['4.70', '4.57', '4.90', '4.80', '5', '4.201', '4.202'].map(
  (end) => `1.2.840.10008.1.2.${end}`,
);
const LOSSY = ['50', '51', '91', '81', '203', '100', '102'].map((end) => `1.2.840.10008.1.2.4.${end}`);
const RARE = [TRANSFER_SYNTAX.explicitBig, TRANSFER_SYNTAX.deflated];

/** A context for each transfer syntax where there is room, which lets the PACS send each instance as it has it. */
export function retrievalProposals(known: string[]): Proposal[] {
  const room = MOST_CONTEXTS - 1;
  const wanted = (known.length > 0 ? known : USUAL_CLASSES).slice(0, room);
  const each = (syntaxes: string[]): string[][] => syntaxes.map((syntax) => [syntax]);
  const layouts = [
    each([...UNCOMPRESSED, ...LOSSLESS, ...LOSSY, ...RARE]),
    [...each(UNCOMPRESSED), LOSSLESS, LOSSY],
    [UNCOMPRESSED, LOSSLESS],
  ];
  const layout = layouts.find(({ length }) => length * wanted.length <= room) ?? [UNCOMPRESSED];
  return wanted.flatMap((abstractSyntax) =>
    layout.map((transferSyntaxes) => ({ abstractSyntax, transferSyntaxes, asScp: true })),
  );
}
