import { readableFields } from '@larmor/fields';
import { fieldSet, valueAt, type Values } from './fields';
import { FilterSet, type Filter } from './filter';
import { explaining, PatternError } from './pattern-error';
import { asBoolean, asTextList, asTextValue, readRuleFile } from './rule-file';
import { Template } from './template';

export const RULE_LEVELS = ['project', 'subject', 'session', 'acquisition'] as const;
export type RuleLevel = (typeof RULE_LEVELS)[number];

export interface ExportRule {
  level?: RuleLevel;
  include?: string[];
  exclude?: string[];
  path?: string;
  metadata?: boolean;
  analyses?: boolean;
  unzip?: boolean;
  unzip_path?: 'original' | 'underscore' | 'basename';
}

export interface ExportFileOptions {
  label?: string;
  description?: string;
  prefix?: string;
  overwrite?: 'auto' | 'never' | 'always';
  delete_extra?: boolean;
}

/** A file and its parents, each as the API gives it. */
export type ExportContext = Partial<Record<RuleLevel | 'analysis' | 'file', object>>;

const FILTER_FIELDS = fieldSet(readableFields());

export class CompiledExportRule {
  readonly level: RuleLevel;
  readonly filters: FilterSet;
  readonly path: Template;

  constructor(readonly settings: ExportRule) {
    this.level = settings.level ?? 'acquisition';
    this.filters = new FilterSet(settings, FILTER_FIELDS);
    const levels = RULE_LEVELS.slice(0, RULE_LEVELS.indexOf(this.level) + 1);
    const path = settings.path ?? `${levels.map((level) => `{${level}.label}/`).join('')}{file.name}`;
    this.path = explaining(`The path "${path.slice(0, 200)}"`, () => pathTemplate(path));
  }
}

export class ExportRules {
  readonly rules: CompiledExportRule[];

  constructor(rules: ExportRule[]) {
    this.rules = rules.map((rule) => new CompiledExportRule(rule));
  }

  get filters(): Filter[] {
    return this.rules.flatMap(({ filters }) => filters.all);
  }

  /** The first rule that the file passes, or else why there is none. */
  select(level: RuleLevel, context: ExportContext): CompiledExportRule | { code: string; reason: string } {
    const atLevel = this.rules.filter((rule) => rule.level === level);
    if (atLevel.length === 0)
      return {
        code: 'other-level',
        reason: `It is at the ${level} level, for which there is no rule. Use --level ${level}.`,
      };
    const candidates = atLevel.filter(({ settings }) => settings.analyses || !context.analysis);
    if (candidates.length === 0) return { code: 'analysis', reason: 'It is in an analysis. Use --analyses.' };

    let excludedBy: Filter | undefined;
    for (const rule of candidates) {
      const { passes, by } = rule.filters.decide(exportValues(context));
      if (passes) return rule;
      excludedBy ??= by;
    }
    return {
      code: 'filtered',
      reason: excludedBy ? `It is excluded by ${excludedBy.text}` : 'No include filter matches it.',
    };
  }
}

export function exportValues(context: ExportContext): Values {
  return (name) => {
    const value = valueAt(context, name.replace(/^(\w+)\._id$/, '$1.id'));
    return name === 'file.classification' ? Object.values(value ?? {}).flat() : value;
  };
}

export function readExportRuleFile(
  text: string,
  fileName: string,
): { rules: ExportRule[]; options: ExportFileOptions } {
  return readRuleFile<ExportRule, ExportFileOptions>(text, fileName, {
    check: (rule) => new CompiledExportRule(rule),
    rule: {
      level: (value) => value.oneOf(RULE_LEVELS),
      include: asTextList,
      exclude: asTextList,
      path: asTextValue,
      metadata: asBoolean,
      analyses: asBoolean,
      unzip: asBoolean,
      unzip_path: (value) => value.oneOf(['original', 'underscore', 'basename']),
    },
    options: {
      label: asTextValue,
      description: asTextValue,
      prefix: asTextValue,
      overwrite: (value) => value.oneOf(['auto', 'never', 'always']),
      delete_extra: asBoolean,
    },
  });
}

function pathTemplate(path: string): Template {
  if (/(^|\/)\.\.(\/|$)|^\//.test(path))
    throw new PatternError(
      'It must stay inside the destination, so it cannot start with / or have .. in it.',
    );
  const template = new Template(
    path === '' || path.endsWith('/') ? `${path}{file.name}` : path,
    FILTER_FIELDS,
  );
  const list = template.fields.find(({ type }) => type === 'list');
  if (list) throw new PatternError(`${list.name} is a list, which cannot be part of a path.`);
  return template;
}
