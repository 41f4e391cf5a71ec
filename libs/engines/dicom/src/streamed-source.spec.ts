import fc from 'fast-check';
import { replayedSource } from './streamed-source';

const CONTENT = Buffer.from(Array.from({ length: 10_000 }, (_, at) => at % 251));

function replay() {
  const count = { streamed: 0 };
  const source = replayedSource(async function* () {
    for (let at = 0; at < CONTENT.length; at += 10) {
      count.streamed += 10;
      yield CONTENT.subarray(at, at + 10);
    }
  }, CONTENT.length);
  return { source, count };
}

it('gives the right bytes for reads in any order', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.tuple(fc.nat(10_000), fc.nat(300)), { size: 'medium' }),
    async (reads) => {
      const { source } = replay();
      for (const [at, length] of reads)
        expect((await source.read(at, length)).equals(CONTENT.subarray(at, at + length))).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

it('does not go back to the start for each member that is read three times', async () => {
  const { source, count } = replay();
  for (let member = 0; member < CONTENT.length; member += 100)
    for (let pass = 0; pass < 3; pass++)
      for (let at = member; at < member + 100; at += 20) await source.read(at, 20);
  expect(count.streamed).toBeLessThanOrEqual(3 * CONTENT.length);
});
