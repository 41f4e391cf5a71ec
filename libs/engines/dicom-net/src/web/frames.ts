// Finds each frame of an image among the bytes of its file (PS3.5 8.1, 8.2, A.4). Nothing is decompressed.
import {
  DicomError,
  isPixelData,
  ITEM,
  readChunks,
  readExactly,
  tagAt,
  TRANSFER_SYNTAX,
  type ByteSource,
  type DataElement,
  type DicomFile,
} from '@larmor/dicom';
import { swapped, swapWidth } from './dicom-json';

type Range = [start: number, end: number];

/** Plain data about `DicomFile.body`, small enough to keep between requests. */
export type FrameLayout = { count: number; transferSyntax: string; mediaType: string } & (
  { start: number; bitsPerFrame: number; swapWidth: number } | { fragments: Range[][] }
);

const OCTET_STREAM = 'application/octet-stream';

/** PS3.18 table 8.7.3-5, by what follows 1.2.840.10008.1.2. */
const MEDIA_TYPES: [RegExp, string][] = [
  [/^5$/, 'image/dicom-rle'],
  [/^4\.[5-7]\d$/, 'image/jpeg'],
  [/^4\.8[01]$/, 'image/jls'],
  [/^4\.9[01]$/, 'image/jp2'],
  [/^4\.9[23]$/, 'image/jpx'],
  [/^4\.20[1-3]$/, 'image/jphc'],
  [/^4\.11[0-2]$/, 'image/jxl'],
  [/^4\.10[01](\.1)?$/, 'video/mpeg'],
  [/^4\.10[2-8](\.1)?$/, 'video/mp4'],
];

/** How a JPEG or JPEG-LS image, and a JPEG 2000 code stream, begin. */
const IMAGE_STARTS = [0xffd8, 0xff4f];
const WINDOW_BYTES = 256 * 1024;

/** Nothing if the file has no pixel data. */
export async function frameLayoutOf({ meta, dataSet, body }: DicomFile): Promise<FrameLayout | undefined> {
  const pixels = dataSet.elements.find(({ tag }) => isPixelData(tag));
  if (!pixels || pixels.length === 0) return undefined;
  const number = (keyword: string): number => Math.max(1, Math.floor(dataSet.number(keyword) ?? 1));
  if (pixels.undefinedLength) {
    const declared = meta.text('TransferSyntaxUID') ?? '';
    const transferSyntax = /^[\d.]+$/.test(declared) ? declared : '*';
    const ending = transferSyntax.replace('1.2.840.10008.1.2.', '');
    const mediaType = MEDIA_TYPES.find(([pattern]) => pattern.test(ending))?.[1] ?? OCTET_STREAM;
    const fragments = await fragmentsByFrame(
      body,
      pixels,
      mediaType.startsWith('video') ? 1 : number('NumberOfFrames'),
    );
    return { count: fragments.length, transferSyntax, mediaType, fragments };
  }
  // Two pixels share their colour samples (PS3.3 C.7.6.3.1.2).
  const samples = dataSet.text('PhotometricInterpretation')?.endsWith('_422') ? 2 : number('SamplesPerPixel');
  const bitsPerFrame = number('Rows') * number('Columns') * samples * number('BitsAllocated');
  return {
    count: Math.min(number('NumberOfFrames'), Math.floor((pixels.length * 8) / bitsPerFrame)),
    transferSyntax: TRANSFER_SYNTAX.explicitLittle,
    mediaType: OCTET_STREAM,
    start: pixels.valueStart,
    bitsPerFrame,
    swapWidth: pixels.littleEndian ? 1 : Math.max(swapWidth(pixels), number('BitsAllocated') >> 3),
  };
}

/** `index` counts from zero. Uncompressed frames come in little endian, and start on a byte. */
export async function* readFrame(
  body: ByteSource,
  layout: FrameLayout,
  index: number,
): AsyncGenerator<Buffer> {
  if ('fragments' in layout) {
    for (const [start, end] of layout.fragments[index] ?? []) yield* readChunks(body, start, end);
    return;
  }
  const { start, bitsPerFrame, swapWidth: width } = layout;
  const [firstBit, size] = [index * bitsPerFrame, Math.ceil(bitsPerFrame / 8)];
  const from = start + Math.floor(firstBit / 8);
  if (bitsPerFrame % 8 !== 0) {
    const shift = firstBit % 8;
    const bytes = await readExactly(body, from, Math.ceil((shift + bitsPerFrame) / 8));
    const frame = Buffer.alloc(size).map((_, at) => (bytes[at]! | ((bytes[at + 1] ?? 0) << 8)) >> shift);
    frame[size - 1]! &= (1 << (bitsPerFrame % 8)) - 1;
    return yield Buffer.from(frame);
  }
  // A frame of 8-bit samples in big endian words may start or end inside a word.
  const lead = (from - start) % width;
  let at = -lead;
  for await (const chunk of readChunks(
    body,
    from - lead,
    from - lead + Math.ceil((lead + size) / width) * width,
  )) {
    yield swapped(chunk, width).subarray(Math.max(0, -at), size - at);
    at += chunk.length;
  }
}

async function fragmentsByFrame(body: ByteSource, pixels: DataElement, frames: number): Promise<Range[][]> {
  const items: { range: Range; opensImage: boolean }[] = [];
  let window = { offset: 0, bytes: Buffer.alloc(0) as Buffer };
  for (let at = pixels.valueStart; at + 10 <= pixels.end;) {
    // A read may be a network request, and a slide has thousands of small fragments.
    if (at + 10 > window.offset + window.bytes.length)
      window = { offset: at, bytes: await readExactly(body, at, Math.min(WINDOW_BYTES, pixels.end - at)) };
    const head = window.bytes.subarray(at - window.offset);
    if (tagAt(head, 0, true) !== ITEM) break;
    const range: Range = [at + 8, at + 8 + head.readUInt32LE(4)];
    items.push({ range, opensImage: IMAGE_STARTS.includes(head.readUInt16BE(8)) });
    at = range[1];
  }
  const [table, ...fragments] = items;
  if (!table || !fragments[0]) return [];
  if (frames === 1) return [fragments.map(({ range }) => range)];
  if (fragments.length === frames) return fragments.map(({ range }) => [range]);

  const offsets = await readExactly(
    body,
    table.range[0],
    Math.min(table.range[1] - table.range[0], 4 * fragments.length),
  );
  const first = fragments[0].range[0];
  const starts = new Set(
    Array.from({ length: offsets.length >> 2 }, (_, n) => first + offsets.readUInt32LE(4 * n)),
  );
  const grouped: Range[][] = [];
  for (const { range, opensImage } of fragments) {
    if (grouped.length === 0 || (starts.size > 0 ? starts.has(range[0]) : opensImage)) grouped.push([]);
    grouped.at(-1)!.push(range);
  }
  if (grouped.length !== frames)
    throw new DicomError('Its fragments cannot be divided into the frames that it declares.');
  return grouped;
}
