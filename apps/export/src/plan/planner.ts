// Turns each file of a snapshot into the items of an export: itself or its members, and its sidecar.
import type { ExportOptions } from '@larmor/contracts';
import type { PreparedOutput, Preparation, RebuiltNames } from '@larmor/exports';
import type { Verdict } from '@larmor/intake';
import {
  ExportRules,
  exportValues,
  RULE_LEVELS,
  unmatchedWarnings,
  type CompiledExportRule,
  type ExportContext,
} from '@larmor/patterns';
import { UniqueNames, withinOneLevel } from '@larmor/text';
import { numberedLabel, type SnapshotFile } from '../snapshot-walk';
import { PathClaims } from './path-claims';

export interface PlannedItem extends Verdict, Partial<Omit<PreparedOutput, 'member'>> {
  path: string;
  size: number;
  fileId: string;
  version: number;
  modifiedAt: string;
  warnings: string[];
  /** A sidecar's bytes, which are not yet in any blob. */
  content?: Buffer;
}

const SEPARATED = 'Containers with one label were given separate, numbered folders.';
const ADJUSTED = 'A character that cannot be in a path was replaced.';

export class Planner {
  private readonly rules: ExportRules;
  private readonly claims = new PathClaims();
  private readonly matchedFilters = new Set<string>();
  private readonly rebuiltLabels = new Map<string, string>();
  private readonly rebuiltSiblings = new Map<string, UniqueNames>();

  constructor(options: ExportOptions) {
    this.rules = new ExportRules(options.rules);
  }

  get warnings(): string[] {
    return unmatchedWarnings(this.rules.filters, this.matchedFilters);
  }

  /** `preparation` is the file's stored bytes, unless it was unzipped or de-identified. */
  itemsFor(entry: SnapshotFile, preparation: Preparation): PlannedItem[] {
    const { level, parents, file } = entry;
    const stored = { ...parents, file };
    for (const filter of this.rules.filters) {
      if (!this.matchedFilters.has(filter.text) && filter.matches(exportValues(stored)))
        this.matchedFilters.add(filter.text);
    }
    const base = { fileId: file.id, version: file.version, modifiedAt: file.modified };
    const leftOut = (verdict: Verdict): PlannedItem[] => {
      const path = [...Object.values(parents).map(({ label }) => label), file.name].join('/');
      return [{ ...base, ...verdict, path, size: file.size, warnings: [] }];
    };
    const rule = this.rules.select(level, stored);
    if ('code' in rule) return leftOut({ status: 'skipped', ...rule });
    if ('status' in preparation) return leftOut(preparation);
    if (preparation.outputs.length === 0)
      return leftOut({ status: 'skipped', code: 'empty', reason: 'It is a zip with nothing in it.' });

    const { outputs, rebuilt } = preparation;
    const shown = rebuilt ? { project: { label: parents.project?.label }, ...rebuilt } : stored;
    const { levels, warnings } = pathOf(
      rule,
      shown,
      rebuilt ? this.numberRebuilt(entry, shown, rebuilt) : { ...entry.numbered, file },
    );
    const isUnzipped = outputs[0]?.member !== undefined;
    const main = this.claims.claim(
      isUnzipped ? levels.with(-1, levels.at(-1)?.replace(/\.zip$/i, '') ?? '') : levels,
      isUnzipped ? 'folder-alone' : 'file',
    );
    const common = {
      ...base,
      status: 'pending' as const,
      warnings: [...preparation.warnings, ...warnings, ...main.warnings],
    };

    const items: PlannedItem[] = outputs.map(({ member, ...output }) => {
      const inner =
        member === undefined
          ? undefined
          : this.claims.claim([...main.path.split('/'), ...memberLevels(rule, member)]);
      return {
        ...common,
        ...output,
        path: (inner ?? main).path,
        warnings: [...new Set([...common.warnings, ...(inner?.warnings ?? [])])],
      };
    });
    if (!rule.settings.metadata) return items;

    const content = Buffer.from(`${JSON.stringify(shown, null, 2)}\n`);
    const modifiedAt =
      Object.values(stored)
        .map(({ modified }) => modified)
        .sort()
        .at(-1) ?? file.modified;
    return [
      ...items,
      {
        ...common,
        ...this.claims.claim(`${main.path}.metadata.json`.split('/')),
        modifiedAt,
        content,
        size: content.length,
      },
    ];
  }

  /** Rebuilt labels may coincide where the stored ones did not, as when a profile replaces PatientID. */
  private numberRebuilt(
    { parents }: SnapshotFile,
    shown: ExportContext,
    rebuilt: RebuiltNames,
  ): ExportContext {
    const numbered = { ...shown, analysis: parents.analysis && { label: 'UNKNOWN' } };
    let parentKey = '';
    for (const level of RULE_LEVELS.slice(1) as ('subject' | 'session' | 'acquisition')[]) {
      const label = rebuilt[level]?.label;
      if (!label) continue;
      const key = `${parentKey}/${parents[level]?.id} ${label}`;
      const siblings = this.rebuiltSiblings.get(parentKey) ?? new UniqueNames();
      this.rebuiltSiblings.set(parentKey, siblings);
      if (!this.rebuiltLabels.has(key)) this.rebuiltLabels.set(key, numberedLabel(label, siblings));
      numbered[level] = { ...rebuilt[level], label: this.rebuiltLabels.get(key) };
      parentKey = key;
    }
    return numbered;
  }
}

function pathOf(
  rule: CompiledExportRule,
  plain: ExportContext,
  numbered: ExportContext,
): { levels: string[]; warnings: string[] } {
  const values = exportValues(numbered);
  const { text, empty } = rule.path.render(values, { whenEmpty: 'UNKNOWN' });
  const levels = text.split('/').filter((name) => name !== '' && name !== '.');
  if (numbered.analysis) levels.splice(-1, 0, 'ANALYSES', withinOneLevel(String(values('analysis.label'))));
  const warnings = [
    ...empty.map((field) => `${field} is empty, so the path has UNKNOWN in its place.`),
    ...(rule.path.fields.some(({ name }) => values(name) !== exportValues(plain)(name)) ? [SEPARATED] : []),
    ...(rule.path.render(values, { whenEmpty: 'UNKNOWN', raw: true }).text === text ? [] : [ADJUSTED]),
  ];
  return { levels: levels.length > 0 ? levels : ['UNKNOWN'], warnings };
}

function memberLevels({ settings }: CompiledExportRule, member: string): string[] {
  const levels = member.split(/[/\\]/).filter((name) => name !== '' && name !== '.');
  if (levels.length === 0) return ['UNKNOWN'];
  return settings.unzip_path === 'original'
    ? levels
    : settings.unzip_path === 'underscore'
      ? [levels.join('_')]
      : levels.slice(-1);
}
