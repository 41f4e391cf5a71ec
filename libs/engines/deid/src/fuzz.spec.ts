import { bufferSource } from '@larmor/dicom';
import { builtInSamples, fuzzOnce, PROFILES } from './fuzz-support';
import { engine } from './spec-support';

it.each(PROFILES)('starts from a profile that works (%#)', async (profile) => {
  const [{ bytes }] = await builtInSamples();
  expect((await engine(profile).deidentifyFile(bufferSource(bytes))).outcome).toBe('written');
});

it('ends in readable output or a clear error for mutated files and profiles', async () => {
  const samples = await builtInSamples();
  const endings = new Set();
  for (let seed = 0; seed < 600; seed++) endings.add(await fuzzOnce(seed, samples));
  expect([...endings]).toEqual(
    expect.arrayContaining(['written', 'DeidError', 'DicomError', 'ProfileError']),
  );
});
