// What programs may rely on, as it is now and as the baseline has it.
import { asyncApiDocument } from '@larmor/contracts';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createProgram } from '../../../apps/cli/src/program';
import { openApiDocument } from '../../../apps/gateway/src/http/openapi';
import { REPOSITORY } from '../../support/outside';
import { compacted, expanded } from './compact-json';
import { compareSchemas } from './compare';
import { eventsIn, operationsIn } from './describe-api';
import { commandsOf, variablesIn } from './describe-cli';
import { exportsOf } from './describe-sdk';
import { objectOf } from './shapes';

export const BASELINE = join(REPOSITORY, 'test/compatibility/baseline');

/** `document` makes what the baseline keeps, and `schemaOf` turns that into what is compared. */
export const SURFACES = {
  openapi: { document: openApiDocument, schemaOf: operationsIn },
  asyncapi: { document: asyncApiDocument, schemaOf: eventsIn },
  cli: {
    document: () => ({ commands: commandsOf(createProgram()), variables: variablesIn(REPOSITORY) }),
    schemaOf: ({ commands, variables }) =>
      objectOf([...Object.entries(commands), ...variables.map((name) => [name, {}])]),
  },
  sdk: {
    document: () => ({ exports: exportsOf(join(REPOSITORY, 'dist/types/api/sdk/src/index.d.ts')) }),
    schemaOf: ({ exports }) => objectOf(Object.entries(exports)),
  },
};

const fileOf = (folder, name) => join(folder, `${name}.json`);

/** As lines of text, in `breaking` and `added`. */
export function changesSince(folder, name, document) {
  const texts = [readFileSync(fileOf(folder, name), 'utf8'), JSON.stringify(document)];
  const [before, after] = texts.map((text) => SURFACES[name].schemaOf(expanded(text)));
  const changes = compareSchemas(before, after, { path: name, isInput: false });
  const textsOf = (wanted) =>
    changes.filter(({ isBreaking }) => isBreaking === wanted).map(({ text }) => text);
  return { breaking: textsOf(true), added: textsOf(false) };
}

/** Writes all of `documents`, which are by surface, or none. */
export function rewriteBaseline(folder, documents, { allowBreaking = false } = {}) {
  const changes = Object.entries(documents)
    .filter(([name]) => existsSync(fileOf(folder, name)))
    .map(([name, document]) => changesSince(folder, name, document));
  const [breaking, added] = ['breaking', 'added'].map((kind) => changes.flatMap((found) => found[kind]));
  const isWritten = allowBreaking || breaking.length === 0;
  if (isWritten)
    for (const [name, document] of Object.entries(documents))
      writeFileSync(fileOf(folder, name), compacted(JSON.parse(JSON.stringify(document))));
  return { breaking, added, isWritten };
}
