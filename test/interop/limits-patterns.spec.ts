import { join } from 'node:path';
import { fileOf, folderOf } from '../support/files';
import {
  deidOutcomes,
  DONE,
  expectBadUsage,
  expectSuccess,
  failed,
  larmor,
  MB,
} from './limits-support/capped';
import { letters, many, nestedLists, sparseFile, times } from './limits-support/inputs';
import { probesOf } from './limits-support/page';
import { gearFolder } from '../support/gears';

const listOf = (count, value) => `[${many(count, value)}]`;
const padded = (text, size) => `${text}\n#`.padEnd(size, 'x');
const check = (text) => larmor(['deid', 'check', fileOf('profile.yaml', text)]);
const withRegex = (regex) => check(`dicom: {fields: [{regex: '${regex}', remove: true}]}`);

describe('patterns', () => {
  const probe = probesOf('Patterns');
  const root = folderOf({ 'd0/a.txt': 'a' });
  const tryImport = (...flags) => larmor(['import', 'test', join(root, 'd0/a.txt'), '-s', root, ...flags]);
  const withRules = (text) => tryImport('--rules', fileOf('rules.yaml', text));

  probe('Filter, template or mapping', async (length) => {
    await expectSuccess(tryImport('--exclude', 'name='.padEnd(length, 'x')));
    await expectBadUsage(tryImport('--exclude', 'name='.padEnd(length + 1, 'x')), length, 'characters');
    await expectBadUsage(tryImport('--group-by', letters(length + 1)), length, 'characters');
    await expectBadUsage(tryImport('--mapping', 'path={sub}'.padEnd(length + 1, 'x')), length, 'characters');
  });

  probe('Width in a template', async (width) => {
    await expectSuccess(tryImport('--group-by', `{name:${width}}`));
    await expectBadUsage(tryImport('--group-by', `{name:${width + 1}}`), 'at most', width);
  });

  probe('Any regular expression', async (length) => {
    const edge = 'x{1000}'.repeat(length / 1000);
    await expectSuccess(withRegex(edge));
    await expectBadUsage(withRegex(`${edge}x`), length, 'repetitions');
    const vast = `^(${letters(1900)}){1000}`;
    await expectBadUsage(tryImport('--exclude', `name=~${vast}`), length, 'repetitions');
    const gear = gearFolder('true', { config: { text: { type: 'string', pattern: vast } } });
    await expectBadUsage(larmor(['gear', 'add', gear]), length, 'repetitions');
  });

  probe('Rule file or ingest file', async (bytes, values, depth) => {
    await expectSuccess(withRules(padded('- level: project', bytes)));
    await expectBadUsage(withRules(padded('- level: project', bytes + 1)), bytes / MB, 'MB');
    await expectBadUsage(tryImport('--config', sparseFile('c.yaml', bytes + 1)), bytes / MB, 'MB');
    for (const text of [listOf(values + 1, 'a'), ']'.repeat(bytes)])
      await expectBadUsage(withRules(text), values, 'values');
    const merges = `- &a {level: project}\n- &b {<<: ${listOf(200, '*a')}}\n- <<: ${listOf(values / 400, '*b')}`;
    await expectBadUsage(withRules(merges), values, 'values');
    for (const text of [nestedLists(depth + 2), '['.repeat(bytes)])
      await expectBadUsage(withRules(text), depth, 'deep');
  });

  probe('Rules in a file', async (rules) => {
    await expectSuccess(withRules(listOf(rules, '{level: project}')));
    await expectBadUsage(withRules(listOf(rules + 1, '{level: project}')), rules, 'rules');
  });

  probe('Combinations of `select`', async (most) => {
    const choosing = (count) =>
      tryImport(
        '--config',
        fileOf('c.yaml', `template: [select: [${times(count, (at) => `pattern: d${at}`)}]]`),
      );
    await expectSuccess(choosing(most));
    await expectBadUsage(choosing(most + 1), most, 'combinations');
  });
});

describe('profiles', () => {
  const probe = probesOf('Profiles');
  const PROFILE = 'csv: {fields: [{name: a, remove: true}]}\njson: {fields: [{name: a, remove: true}]}';
  const withTable = (table) =>
    larmor([
      'deid',
      'test',
      fileOf('a.csv', 'a\n1'),
      '--profile',
      fileOf('p.yaml', PROFILE),
      '--lookup-table',
      table,
    ]);

  probe('Profile', async (bytes, values, depth) => {
    await expectSuccess(check(padded(PROFILE, bytes)));
    await expectBadUsage(check(padded(PROFILE, bytes + 1)), bytes / MB, 'MB');
    await expectBadUsage(check(listOf(bytes / 2 - 1, 'a')), values, 'values');
    const merges = `template: [&a {salt: s}, &b {<<: ${listOf(250, '*a')}}]\ndicom: {<<: ${listOf(values / 500, '*b')}}`;
    await expectBadUsage(check(merges), values, 'values');
    await expectSuccess(check(`${PROFILE}\ntemplate: ${nestedLists(depth - 1)}`));
    for (const text of [`template: ${nestedLists(depth + 1)}`, '['.repeat(bytes)])
      await expectBadUsage(check(text), depth, 'deep');
  });

  probe('Merges with `<<`', async (depth) => {
    const merged = (count) => check(`dicom: ${'{<<: '.repeat(count)}{salt: s}${'}'.repeat(count)}`);
    await expectSuccess(merged(depth));
    await expectBadUsage(merged(depth + 1), depth, 'deep');
  });

  probe('Pattern in a profile', async (length) => {
    await expectSuccess(withRegex(letters(length)));
    await expectBadUsage(withRegex(letters(length + 1)), length, 'characters');
  });

  probe('Words to keep or remove', async (count) => {
    const keeping = (words) => check(`extends: basic\nkeep-words: [${Array(words).fill('pilot')}]`);
    await expectSuccess(keeping(count));
    await expectBadUsage(keeping(count + 1), count, 'entries');
  });

  probe('Lookup table', (bytes) =>
    expectBadUsage(withTable(sparseFile('t.csv', bytes + 1)), bytes / MB, 'MB'),
  );

  probe('Rows of a lookup table with one PatientID', (rows) => {
    const lines = Array.from({ length: rows + 1 }, (_, at) => `1,H${at},S${at}\n`);
    return expectBadUsage(
      withTable(fileOf('t.csv', `PatientID,Issuer,Code\n${lines.join('')}`)),
      rows,
      'rows',
    );
  });

  probe('CSV, TSV or JSON file that is de-identified', async (bytes) => {
    for (const name of ['a.csv', 'a.json'])
      expect(await deidOutcomes(join(sparseFile(name, bytes + 1), '..'), PROFILE)).toEqual({
        [name]: failed(bytes / MB, 'MB'),
      });
  });

  probe('Such a table, or a lookup table', async (lines, cells) => {
    const files = { 'long.csv': 'a\n'.repeat(lines + 1), 'wide.csv': `a${','.repeat(cells)}\n` };
    expect(await deidOutcomes(files, PROFILE)).toEqual({
      'long.csv': failed(lines, 'lines'),
      'wide.csv': failed(cells, 'cells'),
    });
    await expectBadUsage(
      withTable(fileOf('t.csv', `PatientID,Code\n${'1,a\n'.repeat(lines)}`)),
      lines,
      'lines',
    );
  });

  probe('Such a JSON file', async (values, depth, bytes) => {
    const files = {
      'long.json': listOf(values, 0),
      'edge.json': nestedLists(depth),
      'deep.json': nestedLists(depth + 1),
      'vast.json': nestedLists(4 * MB),
      'indented.json': '['.repeat(127) + listOf(bytes / 256, 0) + ']'.repeat(127),
    };
    expect(await deidOutcomes(files, PROFILE)).toEqual({
      'long.json': failed(values, 'values'),
      'edge.json': DONE,
      'deep.json': failed(depth, 'deep'),
      'vast.json': failed(depth, 'deep'),
      'indented.json': failed('indented', bytes / MB, 'MB'),
    });
  });
});
