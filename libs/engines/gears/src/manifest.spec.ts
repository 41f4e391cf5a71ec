import fc from 'fast-check';
import { resolveConfig } from './gear-config';
import { GearError } from './gear-error';
import { categoryOf, imageOf, needsNetwork, parseManifest } from './manifest';
import { parseOutputMetadata } from './output-metadata';

const read = (more) => parseManifest(JSON.stringify({ name: 'g', version: '1', ...more }));

it('reads keywords in any letter case, and keeps stray keys', () => {
  const manifest = parseManifest(
    JSON.stringify({
      ...{ Name: 'g', VERSION: 2, cite: 'x', Capabilities: ['Networking'] },
      Inputs: { Key: { Base: 'API-Key', 'Read-Only': 'TRUE' } },
      Config: { Speed: { Type: 'Int', Default: 1 } },
      Custom: { 'Gear-Builder': { Image: 'a/b:1', Category: 'Analysis' } },
    }),
  );
  expect(manifest).toMatchObject({
    version: '2',
    cite: 'x',
    inputs: { Key: { base: 'api-key', 'read-only': true } },
  });
  expect([
    imageOf(manifest),
    categoryOf(manifest),
    needsNetwork(manifest),
    resolveConfig(manifest, {}),
  ]).toEqual(['a/b:1', 'analysis', true, { Speed: 1 }]);
});

it.each([
  [{ name: undefined, nme: 'g' }, 'It has no "name". Is it misspelt as "nme"?'],
  [{ name: '../g' }, '"name" must be up to 100 letters'],
  [{ inputs: { '..': { base: 'file' } } }, 'inputs...: its name must be fit for a folder.'],
  [{ inputs: { a: { base: 'files' } } }, 'inputs.a: "base" must be one of file, api-key, context.'],
  [{ inputs: { a: { base: 'api-key', 'read-only': 'yes' } } }, '"read-only" must be true or false'],
  [
    { config: { a: { type: 'integer', minimum: 'low' } } },
    'config.a: it is not a valid JSON Schema (minimum must be number).',
  ],
  [{ environment: { 'A=B': 'c' } }, 'cannot be the name of a variable'],
  [{ custom: { 'docker-image': '--privileged' } }, 'is not the name of an image'],
])('refuses %j', (more, message) => {
  expect(() => read(more)).toThrow(message);
});

it.each([
  [
    '{\n"url": "http://x",\n}',
    'manifest.json:2: This is not valid JSON. Remove the comma after the last entry.',
  ],
  ['{\n// note\n}', 'manifest.json:2: This is not valid JSON. JSON has no comments.'],
  ['{\n\n“name”: 1}', 'manifest.json:3: This is not valid JSON. Use straight double quotes.'],
  ['', 'manifest.json: It is empty.'],
])('says where %j breaks', (text, message) => {
  expect(() => parseManifest(text)).toThrow(message);
});

describe('config', () => {
  const manifest = read({
    config: {
      count: { type: 'integer', maximum: 100, exclusiveMaximum: true, default: 1, id: '-n' },
      step: { type: 'number', multipleOf: 0.1, optional: true },
      fast: { type: 'boolean', default: false },
      code: { type: 'string' },
      sizes: { type: 'array', items: { type: 'integer' }, optional: true },
      mode: { enum: [1, 2], optional: true },
    },
  });

  it("fills in defaults, and reads text as each option's type", () => {
    expect(resolveConfig(manifest, { code: '007' })).toEqual({ count: 1, fast: false, code: '007' });
    expect(
      resolveConfig(manifest, {
        code: '',
        count: '99',
        step: '0.3',
        fast: 'TRUE',
        sizes: '[1, 2]',
        mode: '2',
      }),
    ).toEqual({
      ...{ code: '', count: 99, step: 0.3, fast: true, sizes: [1, 2], mode: 2 },
    });
  });

  it('names every problem at once', () => {
    expect(() => resolveConfig(manifest, { cont: 1, count: 100, step: '0,3', fast: 'yes', mode: 3 })).toThrow(
      'g has no option "cont". Did you mean "count"? The option "count" must be < 100. The option "step" must be number. ' +
        'The option "fast" must be boolean. The option "code" needs a value. The option "mode" must be one of 1, 2.',
    );
  });
});

it('meets any JSON with a result or a GearError', () => {
  const key = fc.constantFrom(
    ...'base type enum default pattern items files name subject optional session $ref __proto__ gear-builder image'.split(
      ' ',
    ),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('file', 'string', '(', '', 1, true, null),
      fc.array(tie('value'), { maxLength: 2 }),
      fc.dictionary(key, tie('value'), { maxKeys: 3 }),
    ),
  }));
  const part = fc.constantFrom(
    'config',
    'inputs',
    'custom',
    'environment',
    'capabilities',
    'command',
    'label',
  );
  const property = fc.property(part, value, (name, content) => {
    for (const attempt of [
      () => resolveConfig(read({ [name]: content }), {}),
      () => parseOutputMetadata(JSON.stringify({ session: content })),
    ]) {
      try {
        attempt();
      } catch (error) {
        expect(error).toBeInstanceOf(GearError);
      }
    }
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});
