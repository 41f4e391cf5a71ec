const FIRST_PART_BYTES = 8 * 1024 * 1024;
/** S3 takes 10,000 parts. Growing them like this reaches 484 GiB. */
const PARTS_OF_ONE_SIZE = 2000;

export interface Part {
  number: number;
  bytes: Buffer;
  isLast: boolean;
}

/** The last part, which may be empty if it is the only one, comes only once the content has ended. */
export async function* partsOf(content: AsyncIterable<Buffer>): AsyncGenerator<Part> {
  let [pieces, size, number]: [Buffer[], number, number] = [[], 0, 1];
  const limit = (): number => FIRST_PART_BYTES * 2 ** Math.floor((number - 1) / PARTS_OF_ONE_SIZE);
  for await (let piece of content) {
    while (size + piece.length > limit()) {
      const room = limit() - size;
      yield { number, bytes: Buffer.concat([...pieces, piece.subarray(0, room)]), isLast: false };
      [pieces, size, number, piece] = [[], 0, number + 1, piece.subarray(room)];
    }
    pieces.push(piece);
    size += piece.length;
  }
  yield { number, bytes: Buffer.concat(pieces, size), isLast: true };
}
