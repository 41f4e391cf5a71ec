// Turns the `template:` of Flywheel's older ingest file, one entry for each folder level, into import rules.
import { YamlValue } from '@larmor/patterns';
import { LABEL_BY_PROTOCOL } from './dicom-defaults';
import { CompiledRule, type ImportRule } from './import-rule';

const ENTRY_KEYS = ['pattern', 'select', 'scan', 'packfile_type', 'packfile_name'] as const;
const FIELD = /\\.|\{[A-Za-z][^{}]*\}/g;
const MOST_RULES = 200;

export interface FolderTemplate {
  rules: ImportRule[];
  /** Whether the file has more than the template, which is then a profile. */
  hasProfile: boolean;
}

export function readFolderTemplate(text: string, fileName: string): FolderTemplate {
  const root = YamlValue.parse(text, fileName);
  const entries = root.entries();
  const template = entries.find(([key]) => key.toLowerCase() === 'template')?.[1];
  const hasProfile = entries.length > (template ? 1 : 0);
  if (template?.list().length === 0) template.refuse('The template has no entries.');
  if (template && !template.isList)
    template.refuse('The template is a list, with one "- pattern:" for each folder level.');
  return { rules: template ? rulesFor(template.list(), []) : [], hasProfile };
}

/** `above` is the patterns of the folder levels so far. */
function rulesFor([entry, ...deeper]: YamlValue[], above: string[]): ImportRule[] {
  if (!entry) return [];
  const keys = entry.keys(ENTRY_KEYS);
  const choices = keys.get('select');
  if (choices && keys.size > 1)
    entry.refuse('"select" stands alone: each of its alternatives has its own pattern.');
  const rules = choices
    ? choices.list().flatMap((choice) => rulesFor([choice, ...deeper], above))
    : rulesForLevel(entry, keys, deeper, above);
  if (rules.length > MOST_RULES) entry.refuse(`The alternatives make more than ${MOST_RULES} combinations.`);
  return rules;
}

function rulesForLevel(
  entry: YamlValue,
  keys: Map<string, YamlValue>,
  deeper: YamlValue[],
  above: string[],
): ImportRule[] {
  const pattern =
    keys.get('pattern') ?? entry.refuse('Each entry needs a "pattern", or a "select" with alternatives.');
  const folders = [...above, `(?:${withinFolder(pattern.text())})`];
  const [packType, packName] = ['packfile_type', 'packfile_name'].map((key) => keys.get(key)?.text());
  const scans = keys.get('scan')?.oneOf(['dicom']) !== undefined;
  const takesAllBelow = scans || packType !== undefined || packName !== undefined || deeper.length === 0;
  const rule = ruleMatching(`${folders.join('/')}/${takesAllBelow ? '.+' : '[^/]+'}`);

  if (scans || packType?.toLowerCase() === 'dicom') {
    rule.type = 'dicom';
    if (scans) rule.mappings?.push(LABEL_BY_PROTOCOL);
    if (packName) rule.dicom_instance_name = `${packName.replace(/\.zip$/i, '')}.zip`;
  } else if (packType ?? packName) {
    Object.assign(rule, {
      type: packType,
      zip: true,
      zip_single: true,
      group_by: `{path/^((?:[^\\/]*\\/){${folders.length}}).*/\\1}`,
    });
    if (packName) rule.overrides = [`file.name=${packName.replace(/\.zip$/i, '')}.zip`];
  }
  pattern.checked(() => new CompiledRule(rule));
  return takesAllBelow ? [rule] : [rule, ...rulesFor(deeper, folders)];
}

function ruleMatching(regex: string): ImportRule {
  const gate = regex.replace(FIELD, (token) => (token.startsWith('{') ? '[^/]+' : token));
  const hasFields = gate !== regex || regex.includes('(?P<');
  // (?-i), because folder patterns mind letter case although filters do not.
  return { include: [`path=~^(?-i:${gate})$`], mappings: hasFields ? [`path=${regex}!r`] : [] };
}

/** A pattern is a regular expression over one folder's name, so its dots must not match a slash. */
function withinFolder(pattern: string): string {
  if (pattern === '*') return '[^/]+';
  return pattern
    .replace(/^\^|(?<!\\)\$$/g, '')
    .replace(/\\.|\[(?:\\.|[^\]])*\]|\{[^{}]*\}|\./g, (token) =>
      token === '.' ? '[^/]' : token.replace(/^\[\^/, '[^/'),
    );
}
