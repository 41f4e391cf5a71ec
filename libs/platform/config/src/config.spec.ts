import { readTuning, SiteSecret } from '.';

it('names every wrong variable, and takes an empty one as unset', () => {
  expect(() => readTuning({ LARMOR_THREADS: 'many', LARMOR_LOG_LEVEL: 'loud' })).toThrow(
    /LARMOR_LOG_LEVEL: .*\n.*LARMOR_THREADS: must be a number/,
  );
  expect(readTuning({ LARMOR_HOLD_DAYS: '' }).holdMs).toBe(7 * 86_400_000);
});

it('decrypts only with the secret that encrypted', () => {
  const encrypted = new SiteSecret('one').encrypt('salt: é');
  expect(new SiteSecret('one').decrypt(encrypted)).toBe('salt: é');
  expect(() => new SiteSecret('two').decrypt(encrypted)).toThrow();
});

it('keys hashes on the secret and on where the parts divide', () => {
  const hashes = [
    new SiteSecret('one').keyedHash('a', 'bc'),
    new SiteSecret('one').keyedHash('ab', 'c'),
    new SiteSecret('two').keyedHash('a', 'bc'),
  ];
  expect(new Set(hashes).size).toBe(3);
  expect(new SiteSecret('one').keyedHash('a', 'bc')).toBe(hashes[0]);
});
