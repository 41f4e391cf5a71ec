// `larmor deid test`.
import { Deidentifier, type ElementChange } from '@larmor/deid';
import { openFileSource } from '@larmor/dicom';
import { explainFile, IDENTIFYING_LABEL } from '@larmor/intake';
import { formatCount } from '@larmor/text';
import { basename } from 'node:path';
import { requireReadable } from '../local/read-input';
import { UsageError } from '../terminal/errors';
import { printResult, shorten, table, warn } from '../terminal/output';
import { localSecret } from './local-key';
import { LocalPeople, localSightingReader } from './local-people';
import { readProfileOptions, type ProfileOptions } from './profile-source';

const VALUE_WIDTH = 36;
const PATH_WIDTH = 56;

export async function testFile(path: string, options: ProfileOptions & { changed?: boolean }): Promise<void> {
  const { profile, lookupTable } = await readProfileOptions(options);
  if (!requireReadable(path, 'file').isFile())
    throw new UsageError(`${path} is not a file. Give one file to test.`);
  const secret = await localSecret(profile);
  const deidentifier = new Deidentifier(profile, { secret, lookupTable });
  const people = await LocalPeople.open({ profile, secret, lookupTable }, { isTrial: true });
  const doubts = new Set<string>();
  const whoIs = people.whoIs(localSightingReader(people.key, deidentifier), doubts);

  const source = await openFileSource(path);
  const result = await explainFile(basename(path), source, {
    deidentifier,
    whoIs,
    uncovered: 'skip',
  }).finally(() => {
    people.close();
    return source.close();
  });
  if ('status' in result) {
    const reason = result.code === 'uncovered' ? 'No section of the profile covers it.' : result.reason;
    throw new Error(result.status === 'skipped' ? `${path} would be skipped. ${reason}` : reason);
  }

  const { elements: all, output, holds } = result;
  // A run gives its outputs neutral names, so it holds nothing for its name.
  const held = holds.find(({ code }) => code !== IDENTIFYING_LABEL.code)?.reason;
  const shown = options.changed ? all.filter(({ change }) => change !== 'unchanged') : all;
  const count = (kind: ElementChange['change']): string =>
    `${formatCount(all.filter(({ change }) => change === kind).length)} ${kind}`;
  const [name, warnings] = [output.name, [...output.warnings, ...doubts]];
  printResult({ output: name, held, warnings, elements: shown }, () => [
    ...table([['TAG', 'ELEMENT', 'BEFORE', 'AFTER', 'RULE'], ...shown.map(toRow)]),
    '',
    `${count('changed')}, ${count('removed')}, ${count('added')}, ${count('unchanged')}. Output name: ${name}`,
  ]);
  for (const warning of warnings) warn(warning);
  if (held) warn(`A run would hold this file. ${held}`);
}

function toRow({ tag = '', path, before, after, change, rule = '' }: ElementChange): string[] {
  const show = (value: string): string => (value === '' ? '(empty)' : shorten(value, VALUE_WIDTH));
  return [
    tag,
    path.length > PATH_WIDTH ? `…${path.slice(1 - PATH_WIDTH)}` : path,
    before === undefined ? '(absent)' : show(before),
    change === 'unchanged' ? '(same)' : after === undefined ? '(removed)' : show(after),
    rule,
  ];
}
