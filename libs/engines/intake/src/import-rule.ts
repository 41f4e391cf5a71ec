import {
  explaining,
  FilterSet,
  parseMapping,
  PatternError,
  requireField,
  Template,
  type FieldSet,
  type Mapping,
  type RuleLevel,
} from '@larmor/patterns';
import { didYouMean } from '@larmor/text';
import { isHeaderField, NAME_FIELDS, SOURCE_FIELDS, TARGET_FIELDS } from './import-fields';
import { convertValue } from './metadata';

export interface ImportRule {
  level?: RuleLevel;
  include?: string[];
  exclude?: string[];
  /** `dicom` sorts instances into series. Any other is the type that the files get. */
  type?: string;
  mappings?: string[];
  /** Each as FIELD=VALUE. */
  defaults?: string[];
  overrides?: string[];
  group_by?: string;
  zip?: boolean;
  zip_single?: boolean;
  dicom_instance_name?: string;
  dicom_group_by?: string[];
  dicom_split_localizer?: boolean;
}

export type Assignment = [field: string, value: string];

/** Throws PatternError for a rule that cannot be used. */
export class CompiledRule {
  readonly isDicom: boolean;
  /** Whether it puts the instances of a series into one file. */
  readonly packsSeries: boolean;
  readonly filters: FilterSet;
  readonly mappings: Mapping[];
  readonly defaults: Assignment[];
  readonly overrides: Assignment[];
  /** Files with the same text for this go into one zip. For DICOM it takes the place of the series. */
  readonly groupBy?: Template;
  readonly archiveName?: Template;
  readonly memberName?: Template;

  constructor(readonly settings: ImportRule) {
    const {
      type,
      mappings = [],
      defaults = [],
      overrides = [],
      zip,
      dicom_instance_name: name,
      dicom_group_by,
    } = settings;
    this.isDicom = type?.toLowerCase() === 'dicom';
    // Any other word is a file type, so a slip here would quietly store every instance by itself.
    const hint =
      type && !this.isDicom && didYouMean(type.normalize('NFKC').replace(/^dcm$/i, 'dicom'), ['dicom']);
    if (hint) throw new PatternError(`The type "${type}" would store files one by one.${hint}`);
    this.packsSeries = this.isDicom && zip !== false;
    this.filters = new FilterSet(settings, SOURCE_FIELDS);
    this.mappings = mappings.map((text) =>
      parseMapping(text, { sources: SOURCE_FIELDS, targets: TARGET_FIELDS }),
    );
    this.defaults = defaults.map(parseAssignment);
    this.overrides = overrides.map(parseAssignment);

    const keywords = dicom_group_by
      ?.flatMap((each) => each.split(','))
      .map((each) => `{${each.trim().replace(/^\{|\}$/g, '')}}`);
    const grouping = keywords?.join('\n') || settings.group_by || (zip && !this.isDicom ? 'dir' : undefined);
    const groupBy =
      grouping === undefined
        ? undefined
        : template('group_by', grouping.includes('{') ? grouping : `{${grouping}}`, SOURCE_FIELDS);
    this.groupBy = zip === false ? undefined : groupBy;
    const named = name === undefined ? undefined : template('dicom_instance_name', name, NAME_FIELDS);
    [this.archiveName, this.memberName] = /\.zip$/i.test(name ?? '')
      ? [named, undefined]
      : [undefined, named];
  }

  /** The fields that decide whether a file is taken and what it is grouped with, which are read from the source. */
  get scannedFields(): string[] {
    return [
      ...this.filters.all.flatMap(({ fields }) => fields),
      ...(this.groupBy?.fields.map(({ name }) => name) ?? []),
    ];
  }

  get readsSourceHeader(): boolean {
    return this.settings.dicom_split_localizer === true || this.scannedFields.some(isHeaderField);
  }

  /** The fields whose values end up in the project, or decide what goes together. */
  get placedFields(): string[] {
    const templates = [this.groupBy, this.archiveName, this.memberName].flatMap((each) => each?.fields ?? []);
    return [...this.mappings.flatMap(({ sources }) => sources), ...templates.map(({ name }) => name)];
  }
}

function template(key: string, text: string, fields: FieldSet): Template {
  return explaining(`${key} "${text.slice(0, 200)}"`, () => new Template(text, fields));
}

function parseAssignment(text: string): Assignment {
  return explaining(`"${text.slice(0, 200)}"`, () => {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (!name) throw new PatternError('Write it as FIELD=VALUE, such as session.label=baseline.');
    const field = requireField(TARGET_FIELDS, name);
    if (convertValue(field.name, value.trim()) === undefined)
      throw new PatternError(
        `${field.name} takes a ${field.type}, such as ${field.type === 'time' ? '2024-03-01T09:30' : '61.5'}.`,
      );
    return [field.name, value.trim()];
  });
}
