import fc from 'fast-check';
import { buffer } from 'node:stream/consumers';
import { withoutFrames } from './docker';

it('takes the frames off a log, wherever it is cut', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.uint8Array({ maxLength: 20 })),
    fc.integer({ min: 1, max: 30 }),
    async (pieces, size) => {
      const framed = Buffer.concat(
        pieces.flatMap((piece) => [Buffer.of(2, 0, 0, 0, 0, 0, 0, piece.length), piece]),
      );
      const chunks = Array.from({ length: Math.ceil(framed.length / size) }, (_, index) =>
        framed.subarray(index * size, (index + 1) * size),
      );
      expect(Buffer.from(await buffer(withoutFrames(chunks)))).toEqual(Buffer.concat(pieces));
    },
  );
  await fc.assert(property, { seed: 7 });
});
