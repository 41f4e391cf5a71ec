import fc from 'fast-check';
import { setImmediate as turn } from 'node:timers/promises';
import { inBatches, inParallel } from '.';

it('batches every file once, in order, within the limits', async () => {
  const property = fc.asyncProperty(fc.array(fc.record({ size: fc.nat(15) })), async (files) => {
    const batches = [];
    for await (const batch of inBatches(files, { files: 3, bytes: 10 })) batches.push(batch);
    expect(batches.flat()).toEqual(files);
    for (const batch of batches)
      expect(
        batch.length === 1 || (batch.length <= 3 && batch.reduce((sum, { size }) => sum + size, 0) <= 10),
      ).toBe(true);
  });
  await fc.assert(property, { seed: 1 });
});

it('starts no more work after a failure, and waits for what is under way', async () => {
  const finished = [];
  const work = async (number) => {
    if (number === 2) throw new Error('two');
    await turn();
    finished.push(number);
  };
  await expect(inParallel([1, 2, 3, 4], 2, work)).rejects.toThrow('two');
  expect(finished).toEqual([1]);
});
