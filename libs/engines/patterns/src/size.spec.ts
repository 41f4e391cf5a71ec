import { regexExcess, yamlExcess, YamlValue } from '.';

it.each([
  ['a{1000}'.repeat(20), false],
  [`${'a{1000}'.repeat(20)}b`, true],
  [`(${'a'.repeat(30)}){2,1000}`, true],
  [`((${'a'.repeat(30)}){30}){30,}`, true],
  [`(${'a'.repeat(30)})(?i){1000}`, true],
  [`(\\Q${'a'.repeat(30)}\\E){1000}`, true],
  [`[${'a'.repeat(30)})]{1000}`, false],
  [`\\(${'a'.repeat(30)}\\){1000}`, false],
  ['\\x{1000}'.repeat(30), false],
])('measures the regular expression %s', (source, isTooMuch) => {
  expect(regexExcess(source) !== undefined).toBe(isTooMuch);
});

it.each([
  ['a: 1\nb: "2"\nc: *x # [[[[,,,,', undefined],
  ['a: |\n  [[[[,,,,\n', undefined],
  ['[[[a]]]', undefined],
  ['[a, b, c, d]', 'more than 3 values'],
  ['[,,,,]', 'more than 3 values'],
  ['a:\nb:\nc:\nd:', 'more than 3 values'],
  ['- - - a: b', 'more than 3 deep'],
])('measures the YAML %j', (text, excess) => {
  expect(yamlExcess(text, { values: 3, depth: 3 })).toEqual(excess && expect.stringContaining(excess));
});

it('refuses a repeated key, by its line', () => {
  expect(() => YamlValue.parse('a: 1\nb: 2\na: 3', 'r.yaml').entries()).toThrow(
    'r.yaml:3: "a" is given twice',
  );
});
