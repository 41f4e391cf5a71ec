// Which rule, if any, takes a source file.
import type { DataSet } from '@larmor/dicom';
import type { Filter } from '@larmor/patterns';
import { isHeaderField, isPathField, sourceValues, type SourceFile } from './import-fields';
import { CompiledRule, type ImportRule } from './import-rule';
import type { Refusal } from './placement';

export interface Selection {
  rule: CompiledRule;
  index: number;
  /** The include that let it in, if the rule has any. */
  by?: Filter;
}

const CLUTTER = /(^|\/)(__MACOSX\/|(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini)$)/i;

export class ImportRules {
  readonly rules: CompiledRule[];
  readonly filters: Filter[];
  readonly readsSourceHeader: boolean;

  constructor(rules: ImportRule[]) {
    this.rules = rules.map((rule) => new CompiledRule(rule));
    this.filters = this.rules.flatMap(({ filters }) => filters.all);
    this.readsSourceHeader = this.rules.some((rule) => rule.readsSourceHeader);
  }

  /** Whether anything stored depends on the source's folder or file names. */
  get placesByPath(): boolean {
    return this.rules.some(({ placedFields }) => placedFields.some(isPathField));
  }

  /** `header` is the source's, and is needed only if `readsSourceHeader`. A DICOM rule passes other files on. */
  select(file: SourceFile, isDicom: boolean, header?: DataSet): Selection | Refusal {
    const values = sourceValues(file, header);
    let refusal: Refusal | undefined;
    for (const [index, rule] of this.rules.entries()) {
      const { passes, by } = rule.filters.decide(values);
      if (passes && (isDicom || !rule.isDicom)) return { rule, index, by };
      if (passes) refusal = { status: 'skipped', code: 'not-dicom', reason: 'Not a DICOM file.' };
      else if (by)
        refusal ??= { status: 'skipped', code: 'filtered', reason: `It is excluded by ${by.text}` };
    }
    return refusal ?? { status: 'skipped', code: 'filtered', reason: 'No include filter matches it.' };
  }

  /** Whether a DICOM rule gets to look inside this file, should it be an archive. Includes are for its members. */
  looksInside(archive: SourceFile): boolean {
    const values = sourceValues(archive);
    for (const { isDicom, filters } of this.rules) {
      const { passes, by } = filters.decide(values);
      if (isDicom ? passes || !by : passes) return isDicom;
    }
    return false;
  }

  /** The refusal that holds whatever is in the file, unless it is an archive to look inside. */
  refusalByName(file: SourceFile): Refusal | undefined {
    if (CLUTTER.test(file.path))
      return {
        status: 'skipped',
        code: 'system-file',
        reason: 'The operating system made it, and it holds no data.',
      };
    if (file.size === 0) return { status: 'skipped', code: 'empty', reason: 'It is empty.' };
    if (this.filters.some(({ fields }) => fields.some(isHeaderField))) return undefined;
    const selection = this.select(file, true);
    return 'status' in selection ? selection : undefined;
  }

  /** The text of each filter that matches, for the warning about those that never do. */
  matchedBy(file: SourceFile, header?: DataSet): string[] {
    const values = sourceValues(file, header);
    return this.filters.filter((filter) => filter.matches(values)).map(({ text }) => text);
  }
}

/** The rules for one set of inline flags. With no type, mapping or grouping, DICOM is sorted and the rest follows its folders. */
export function rulesFromFlags(rule: ImportRule): ImportRule[] {
  const isPlain = !rule.type && !rule.mappings?.length && !rule.group_by && !rule.zip;
  if (isPlain)
    return [
      { ...rule, type: 'dicom' },
      {
        ...rule,
        dicom_instance_name: undefined,
        dicom_group_by: undefined,
        dicom_split_localizer: undefined,
      },
    ];
  return [rule];
}
