// Reads what all sections share, and the sections for tables, JSON and zip files.
import type { Entry } from './entry';
import { readFields, readSubstitutions, type VariableCheck } from './fields';
import { Pattern } from './pattern';
import type { Section, Settings, TextSection, ZipSection } from './profile';
import { readSettings, SETTING_KEYS } from './settings';

export const SECTION_KEYS = ['fields', ...SETTING_KEYS, 'file-filter', 'filenames'];
export const UNSUPPORTED_SECTION_KEYS = [
  'secret-key',
  'map-subjects',
  'asymmetric-encryption',
  'public-key',
  'private-key',
  'retain',
];

const capturedOnly: VariableCheck = () => 'is not a named group of "input-regex"';

export function readSection(
  entries: Map<string, Entry>,
  inherited: Settings,
  checkVariable: VariableCheck,
): Section {
  const settings = readSettings(entries, inherited);
  const globs = entries.get('file-filter')?.list();
  return {
    settings,
    fileFilter: globs?.flatMap((glob) => glob.parse(Pattern.fromGlob) ?? []),
    filenames: readSubstitutions(entries.get('filenames'), { settings, checkVariable }),
  };
}

export function readTextSection(
  entry: Entry | undefined,
  inherited: Settings,
  followsImages: boolean,
): TextSection | undefined {
  if (!entry) return undefined;
  const separatorKey = entry.key === 'json' ? 'separator' : 'delimiter';
  const entries = entry.mapping([...SECTION_KEYS, separatorKey], UNSUPPORTED_SECTION_KEYS);
  const section = readSection(entries, inherited, capturedOnly);
  const checkVariable: VariableCheck = (_, isGroup) =>
    isGroup
      ? undefined
      : 'is not a named group of "input-regex"; to use another field, list it under "groups"';
  const fields = readFields(entries.get('fields'), {
    settings: { ...section.settings, followsImages },
    checkVariable,
  });
  const separator = entries.get(separatorKey)?.text();
  if (separator !== undefined && !/^[^"\r\n]$/.test(separator))
    entries.get(separatorKey)?.refuse(`"${separatorKey}" must be one character.`);
  return { ...section, fields: fields.map(([field]) => field), separator };
}

export function readZipSection(entry: Entry | undefined, inherited: Settings): ZipSection {
  const switches = ['allow-unmatched-files', 'hash-subdirectories', 'validate-zip-members'];
  const entries =
    entry?.mapping([...switches, ...SECTION_KEYS], UNSUPPORTED_SECTION_KEYS) ?? new Map<string, Entry>();
  const isOn = (key: string): boolean => entries.get(key)?.boolean() ?? false;
  const section = readSection(entries, inherited, capturedOnly);
  const fields = readFields(entries.get('fields'), {
    settings: section.settings,
    checkVariable: capturedOnly,
  });
  for (const [{ name, action }, field] of fields)
    if (name.toLowerCase() !== 'comment' || (action.kind !== 'remove' && action.kind !== 'replace-with'))
      field.refuse('The only field of a zip is "comment", which takes "remove" or "replace-with".');
  const allowed = entries.get('allow-unmatched-files')?.boolean();
  const mustFail = isOn('validate-zip-members') || allowed === false;
  return {
    ...section,
    declared: entry !== undefined,
    fields: fields.map(([field]) => field),
    unmatched: mustFail ? 'fail' : allowed ? 'keep' : undefined,
    hashSubdirectories: isOn('hash-subdirectories'),
  };
}
