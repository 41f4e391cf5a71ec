// Reads `fields`, and the `filenames` and `regex-sub` rules whose `groups` are fields too.
import { didYouMean } from '@larmor/text';
import { isSeq } from 'yaml';
import { OUTPUT_VARIABLE } from '../actions/substitute';
import type { Entry } from './entry';
import { Pattern } from './pattern';
import type { Action, Field, Settings, Substitution } from './profile';
import { readSettings, SETTING_KEYS } from './settings';

const SWITCHES = [
  'keep',
  'remove',
  'hash',
  'hashuid',
  'increment-date',
  'increment-datetime',
  'jitter',
] as const;
const ACTION_KEYS = ['replace-with', ...SWITCHES, 'identity', 'regex-sub'];
const FIELD_KEYS = ['name', 'regex', ...ACTION_KEYS, ...SETTING_KEYS, 'date-increment-override'];
const UNSUPPORTED = ['encrypt', 'decrypt', 'secret-key'];

/** Says what is wrong with a `{name}` in an output that the regex does not capture. */
export type VariableCheck = (name: string, isGroup: boolean) => string | undefined;

export interface FieldScope {
  settings: Settings;
  checkVariable: VariableCheck;
  isGroup?: boolean;
}

export function emptiesValue(action: Action): boolean {
  return action.kind === 'remove' || (action.kind === 'replace-with' && action.values.join('') === '');
}

/** Each field with its entry, for later problems. An entry whose actions are all false is left out. */
export function readFields(list: Entry | undefined, scope: FieldScope): [Field, Entry][] {
  return (list?.list() ?? []).flatMap((entry) => {
    const field = readField(entry, scope);
    return field ? [[field, entry] as [Field, Entry]] : [];
  });
}

function readField(entry: Entry, scope: FieldScope): Field | undefined {
  const entries = entry.mapping(FIELD_KEYS, UNSUPPORTED);
  const [name, regex] = [entries.get('name'), entries.get('regex')];
  if (!name === !regex || (name ?? regex)!.isNull)
    return entry.refuse(`Each entry of ${entry.key} needs either "name" or "regex".`);
  if (scope.isGroup && (regex || entries.has('regex-sub')))
    return entry.refuse('A group has a "name" and a plain action: neither "regex" nor "regex-sub".');

  const settings = readSettings(entries, scope.settings);
  const given = ACTION_KEYS.flatMap((key) => entries.get(key) ?? []);
  const actions = given.flatMap((one) => readAction(one, { ...scope, settings }) ?? []);
  if (actions.length > 1) {
    const kinds = actions.map(({ kind }) => kind).join(' and ');
    return entry.refuse(
      `This entry has ${kinds}. Give each action an entry of its own; they apply in order.`,
    );
  }
  const action = given.length === 0 ? ({ kind: 'keep' } as const) : actions[0];
  const hasShift = settings.dateIncrement !== undefined || settings.jitterDate || settings.followsImages;
  if (action?.kind.startsWith('increment') && !hasShift)
    entry.refuse(`"${action.kind}" needs "date-increment", in the section or in this entry.`);

  const text = (name ?? regex)!.text()?.trim();
  const pattern = regex?.parse((source) => new Pattern(source));
  if (!action || text === undefined || (regex && !pattern)) return undefined;
  return { name: text, pattern, action, settings, line: entry.line };
}

function readAction(entry: Entry, scope: FieldScope): Action | undefined {
  if (entry.key === 'replace-with') {
    const values = (isSeq(entry.node) ? entry.list() : [entry]).map((value) => value.text('text') ?? '');
    return { kind: 'replace-with', values, quoted: entry.isQuoted || entry.isPending };
  }
  if (entry.key === 'regex-sub') {
    if (entry.list().length === 0) entry.refuse('"regex-sub" needs an "input-regex" and an "output".');
    return { kind: 'regex-sub', substitutions: readSubstitutions(entry, scope) };
  }
  return entry.boolean() ? { kind: SWITCHES.find((kind) => kind === entry.key) ?? 'keep' } : undefined;
}

export function readSubstitutions(list: Entry | undefined, scope: FieldScope): Substitution[] {
  return (list?.list() ?? []).flatMap((entry) => readSubstitution(entry, scope) ?? []);
}

function readSubstitution(entry: Entry, scope: FieldScope): Substitution | undefined {
  const entries = entry.mapping(['input-regex', 'output', 'groups']);
  const outputEntry = entries.get('output');
  if (!outputEntry) return entry.refuse(`Each entry of ${entry.key} needs an "output".`);
  const input = entries.get('input-regex');
  const pattern = input ? input.parse((source) => new Pattern(source)) : new Pattern('');
  const groups = readFields(entries.get('groups'), { ...scope, isGroup: true });
  const output = outputEntry.text('text');
  if (!pattern || output === undefined) return undefined;

  const used = [...output.matchAll(OUTPUT_VARIABLE)].flatMap(([, name]) => name ?? []);
  const variables = used.filter((name) => !pattern.groupNames.includes(name));
  const groupNames = groups.map(([{ name }]) => name);
  for (const name of variables) {
    const problem = scope.checkVariable(name, groupNames.includes(name));
    if (problem) outputEntry.refuse(`{${name}} ${problem}.${didYouMean(name, pattern.groupNames)}`);
  }
  // A misspelt group would let the captured text through unchanged.
  for (const [{ name }, group] of groups)
    if (!used.includes(name) && !pattern.groupNames.includes(name))
      group.refuse(`The group "${name}" is in neither "input-regex" nor "output".${didYouMean(name, used)}`);
  return { pattern, output, variables, groups: groups.map(([group]) => group) };
}
