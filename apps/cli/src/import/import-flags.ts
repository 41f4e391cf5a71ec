// Turns the flags of `import run` and `import test` into rules and options.
import type { ConflictStrategy } from '@larmor/contracts';
import { PatternError, type RuleLevel } from '@larmor/patterns';
import {
  ImportRules,
  readFolderTemplate,
  readImportRuleFile,
  rulesFromFlags,
  type Decision,
  type ImportFileOptions,
  type ImportRule,
} from '@larmor/intake';
import { resolve } from 'node:path';
import { decisionOf, type PersonFlags } from '../deid/person-flags';
import { defined, readRules } from '../runs/rule-source';
import type { RunRecord } from '../runs/run-record';
import { asUsage, UsageError } from '../terminal/errors';

export interface ImportFlags extends PersonFlags {
  project?: string;
  storage?: string;
  prefix?: string;
  rules?: string;
  config?: string;
  include?: string[];
  exclude?: string[];
  level?: RuleLevel;
  type?: string;
  mapping?: string[];
  default?: string[];
  override?: string[];
  subject?: string;
  session?: string;
  groupBy?: string;
  zip?: boolean;
  zipSingle?: boolean;
  dicomInstanceName?: string;
  dicomGroupBy?: string[];
  dicomSplitLocalizer?: boolean;
  deidProfile?: string;
  lookupTable?: string;
  label?: string;
  description?: string;
  conflictStrategy?: ConflictStrategy;
  failFast?: string;
  limit?: number;
  dryRun?: boolean;
  report?: string;
  yes?: boolean;
  wait: boolean;
}

export interface ImportSettings {
  rules: ImportRule[];
  compiled: ImportRules;
  options: ImportFileOptions;
  profile: RunRecord['profile'];
}

export async function readImportSettings(flags: ImportFlags): Promise<ImportSettings> {
  const inline = inlineRule(flags);
  const fromFile = flags.rules ? await readRules(flags.rules, inline, readImportRuleFile) : undefined;
  const { config } = flags;
  const template = config ? await readRules(config, {}, readFolderTemplate) : undefined;
  if (template?.hasProfile && flags.deidProfile)
    throw new UsageError(`${config} has a profile of its own, so --deid-profile cannot go with it.`);

  const labels = (['subject', 'session'] as const).flatMap((level) =>
    flags[level] === undefined ? [] : `${level}.label=${flags[level]}`,
  );
  const base =
    fromFile?.rules ??
    (template?.rules.length ? template.rules.map((rule) => narrowed(rule, inline)) : rulesFromFlags(inline));
  const rules = base.map((rule) =>
    labels.length > 0 ? { ...rule, overrides: [...labels, ...(rule.overrides ?? [])] } : rule,
  );
  const { label, description, prefix, failFast: fail_fast, conflictStrategy: conflict_strategy } = flags;
  return {
    rules,
    compiled: asUsage(PatternError, () => new ImportRules(rules)),
    options: {
      ...fromFile?.options,
      ...defined({ label, description, prefix, fail_fast, conflict_strategy }),
    },
    profile: localProfileOf({
      ...flags,
      deidProfile: template?.hasProfile && config ? resolve(config) : flags.deidProfile,
    }),
  };
}

export function localProfileOf({
  deidProfile,
  lookupTable,
}: Pick<ImportFlags, 'deidProfile' | 'lookupTable'>): RunRecord['profile'] {
  if (lookupTable && !deidProfile)
    throw new UsageError(
      '--lookup-table needs --deid-profile. For the project\'s own profile, use "larmor deid set".',
    );
  if (!deidProfile) return undefined;
  // A bare word may be a built-in profile's name, which has no path.
  return {
    file: /[./\\]/.test(deidProfile) ? resolve(deidProfile) : deidProfile,
    lookupTable: lookupTable && resolve(lookupTable),
  };
}

export function localDecisionOf(flags: PersonFlags, profile: RunRecord['profile']): Decision | undefined {
  const decision = decisionOf(flags);
  if (decision && !profile)
    throw new UsageError(
      `--${decision.is}-person needs --deid-profile. For what the site holds, use "larmor import resolve ID --${decision.is}-person".`,
    );
  return decision;
}

function inlineRule(flags: ImportFlags): ImportRule {
  const { level, include, exclude, type, zip } = flags;
  return defined({
    ...{ level, include, exclude, type, zip },
    mappings: flags.mapping,
    defaults: flags.default,
    overrides: flags.override,
    group_by: flags.groupBy,
    zip_single: flags.zipSingle,
    dicom_instance_name: flags.dicomInstanceName,
    dicom_group_by: flags.dicomGroupBy,
    dicom_split_localizer: flags.dicomSplitLocalizer,
  });
}

/** A template's rule with the flags on top: a file must fit the template's folders and pass the filters too. */
function narrowed(rule: ImportRule, inline: ImportRule): ImportRule {
  const joined = (key: 'mappings' | 'overrides'): string[] => [...(inline[key] ?? []), ...(rule[key] ?? [])];
  const include =
    inline.include?.map((filter) => [...(rule.include ?? []), filter].join(' && ')) ?? rule.include;
  return { ...rule, ...inline, include, mappings: joined('mappings'), overrides: joined('overrides') };
}
