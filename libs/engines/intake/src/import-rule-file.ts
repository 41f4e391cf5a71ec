import {
  asBoolean,
  asTextList,
  asTextValue,
  readRuleFile,
  RULE_LEVELS,
  type YamlValue,
} from '@larmor/patterns';
import { CompiledRule, type ImportRule } from './import-rule';

export interface ImportFileOptions {
  label?: string;
  description?: string;
  prefix?: string;
  fail_fast?: string;
  conflict_strategy?: 'skip' | 'update' | 'review';
}

export function readImportRuleFile(
  text: string,
  fileName: string,
): { rules: ImportRule[]; options: ImportFileOptions } {
  return readRuleFile<ImportRule, ImportFileOptions>(text, fileName, {
    check: (rule) => new CompiledRule(rule),
    rule: {
      level: (value) => value.oneOf(RULE_LEVELS),
      include: asTextList,
      exclude: asTextList,
      type: asTextValue,
      mappings: equations,
      defaults: equations,
      overrides: equations,
      group_by: (value) =>
        value.isList
          ? asTextList(value)
              .map((part) => (part.includes('{') ? part : `{${part}}`))
              .join('\n')
          : value.text(),
      zip: asBoolean,
      zip_single: asBoolean,
      dicom_instance_name: asTextValue,
      dicom_group_by: asTextList,
      dicom_split_localizer: asBoolean,
    },
    options: {
      label: asTextValue,
      description: asTextValue,
      prefix: asTextValue,
      fail_fast: (value) =>
        /^\d+(\.\d+)? *%$|^\d+$/.test(value.text())
          ? value.text().replace(/ /g, '')
          : value.refuse('fail_fast is a count or a share, such as 10 or 5%.'),
      conflict_strategy: (value) => value.oneOf(['skip', 'update', 'review']),
    },
  });
}

/** `a.b=c`, whether it is written so, as `a.b: c`, or as nested maps. */
function equations(value: YamlValue, prefix = ''): string[] {
  return value.list().flatMap((item) => {
    if (!item.isMap) return item.text();
    return item.entries().flatMap(([key, inner]) => {
      const isFieldName = inner.isMap && inner.entries().every(([, each]) => each.isEmpty);
      if (isFieldName) inner.refuse('Put quotes around a value that starts with {.');
      return inner.isMap
        ? equations(inner, `${prefix}${key}.`)
        : `${prefix}${key}=${asTextList(inner).join(',')}`;
    });
  });
}
