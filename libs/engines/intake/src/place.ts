// Gathers a file's labels and metadata. The first value wins: overrides, mappings, DICOM defaults, folder names, defaults.
import { headerToJson, type DataSet } from '@larmor/dicom';
import { RULE_LEVELS, type Template, type Values } from '@larmor/patterns';
import { fitName, withinOneLevel } from '@larmor/text';
import { dicomDefaults, LABEL_BY_PROTOCOL, type DicomTime } from './dicom-defaults';
import { isHeaderField, isPathField, sourceValues, textValues, type SourceFile } from './import-fields';
import type { CompiledRule } from './import-rule';
import { convertValue, metadataOf, withValue } from './metadata';
import {
  PLACED_LEVELS,
  type FilePlacement,
  type GivenLabels,
  type Placement,
  type Refusal,
} from './placement';

export interface FileToPlace {
  /** For a zip of several, the first. */
  source: SourceFile;
  /** As it will be stored, so after any profile. */
  header?: DataSet;
  acquired?: DicomTime;
  /** Its name unless a rule gives one. A zip of several has none, and is named after its container. */
  name?: string;
  /** From a routing string or a pull's list. No profile has been through them. */
  labels?: GivenLabels;
  /** Folder names often hold patient names, so they are no fallback for labels under a profile. */
  isDeidentified: boolean;
}

export interface Placed {
  placement: Placement;
  /** Every field that was given a value. */
  values: Map<string, unknown>;
  /** What was taken from the source's path, which no profile has been through. */
  sourceTexts: string[];
  warnings: string[];
}

type Origin = 'given' | 'path' | 'header';

const MAX_LABEL_LENGTH = 512;

class Gathered {
  readonly values = new Map<string, unknown>();
  readonly origins = new Map<string, Origin>();
  readonly sourceTexts: string[] = [];
  readonly warnings: string[] = [];

  offer(field: string, value: string | number | undefined, origin: Origin): void {
    const text = String(value ?? '').trim();
    if (text === '' || this.values.has(field)) return;
    const converted = convertValue(
      field,
      field.endsWith('.label') ? text.slice(0, MAX_LABEL_LENGTH).replace(/\p{Cs}/gu, '') : text,
    );
    if (converted === undefined)
      return void this.warnings.push(
        `A value for ${field} was left out, since it is not of that field's type.`,
      );
    this.values.set(field, origin === 'given' && field.includes('.info.') ? asJsonScalar(text) : converted);
    this.origins.set(field, origin);
    if (origin === 'path') this.sourceTexts.push(text);
  }

  /** How many levels down the deepest label is. */
  get labelledDepth(): number {
    return PLACED_LEVELS.findLastIndex((level) => this.values.has(`${level}.label`)) + 1;
  }
}

export function place(rule: CompiledRule, file: FileToPlace): Placed | Refusal {
  const { source, header, isDeidentified } = file;
  const gathered = new Gathered();
  const read = textValues(sourceValues(source, header, file.name));
  for (const [field, value] of rule.overrides) gathered.offer(field, value, 'given');
  for (const level of PLACED_LEVELS) gathered.offer(`${level}.label`, file.labels?.[level], 'path');
  const pathGaveLabels = applyMappings(rule, read, gathered);

  const folders = source.path.split('/').slice(0, -1);
  const impliedDepth = header
    ? Infinity
    : gathered.labelledDepth +
      (pathGaveLabels || (isDeidentified && gathered.labelledDepth > 0) ? 0 : folders.length);
  const defaultedDepth =
    PLACED_LEVELS.findLastIndex((level) => rule.defaults.some(([field]) => field === `${level}.label`)) + 1;
  const levels = PLACED_LEVELS.slice(
    0,
    rule.settings.level ? RULE_LEVELS.indexOf(rule.settings.level) : Math.max(impliedDepth, defaultedDepth),
  );

  for (const [level, { label, fields }] of Object.entries(
    header ? dicomDefaults(header, file.acquired) : {},
  )) {
    for (const [name, value] of Object.entries({ ...fields, label }))
      gathered.offer(`${level}.${name}`, value, 'header');
  }
  if (!isDeidentified)
    for (const level of levels.toReversed()) gathered.offer(`${level}.label`, folders.pop(), 'path');
  for (const [field, value] of rule.defaults) gathered.offer(field, value, 'given');

  const containers: Omit<Placement, 'file'> = { project: metadataOf('project', gathered.values) };
  for (const level of levels) {
    const label = gathered.values.get(`${level}.label`) as string | undefined;
    if (!label) return { status: 'failed', code: 'no-label', reason: missingLabel(level, file) };
    containers[level] = {
      label,
      byLabel: gathered.origins.get(`${level}.label`) !== 'header',
      ...metadataOf(level, gathered.values),
    };
  }
  const { values, sourceTexts, warnings } = gathered;
  const stem = containers[levels.at(-1) ?? 'subject']?.label ?? 'files';
  const name = nameOf(
    rule,
    file,
    gathered,
    `${withinOneLevel(stem)}${rule.settings.type ? `.${rule.settings.type.toLowerCase()}` : ''}.zip`,
  );
  return {
    placement: { ...containers, file: describeFile(rule, name, values, header) },
    values,
    sourceTexts,
    warnings,
  };
}

/** A name from a template, which may use the labels and other fields that were found. */
export function renderName(
  template: Template,
  file: FileToPlace,
  values: Map<string, unknown>,
): string | undefined {
  const read = textValues(sourceValues(file.source, file.header, file.name));
  const { text, empty } = template.render((field) => read(field) ?? values.get(field));
  return empty.length > 0 && empty.length === template.fields.length ? undefined : storableName(text);
}

export function storableName(name: string): string {
  return fitName(name.replace(/[/\\]/g, '_').replace(/^\.{0,2}$/, '_'));
}

/** Says whether a pattern over the path gave a label. */
function applyMappings({ mappings }: CompiledRule, read: Values, gathered: Gathered): boolean {
  let pathGaveLabels = false;
  for (const { text, sources, targets, apply } of mappings) {
    const result = apply(read);
    if (!result && text !== LABEL_BY_PROTOCOL && !targets.every((field) => gathered.values.has(field)))
      gathered.warnings.push(`The mapping "${text}" did not match.`);
    if (result?.spanned)
      gathered.warnings.push(
        `The final * of "${text}" spanned folders, which often means that the pattern is a level short.`,
      );
    const origin = sources.some(isPathField)
      ? 'path'
      : sources.some(isHeaderField)
        ? 'header'
        : sources.includes('file.name')
          ? 'path'
          : 'given';
    for (const [field, value] of result?.values ?? []) gathered.offer(field, value, origin);
    pathGaveLabels ||=
      result !== undefined &&
      sources.some((field) => field === 'path' || field === 'dir') &&
      targets.some((field) => field.endsWith('.label'));
  }
  return pathGaveLabels;
}

function nameOf(rule: CompiledRule, file: FileToPlace, gathered: Gathered, zipName: string): string {
  const template = file.name === undefined ? rule.archiveName : rule.isDicom ? rule.memberName : undefined;
  const templated = template && renderName(template, file, gathered.values);
  if (templated && template.fields.some(({ name }) => isPathField(name)))
    gathered.sourceTexts.push(templated);
  return storableName(
    (gathered.values.get('file.name') as string | undefined) ?? templated ?? file.name ?? zipName,
  );
}

function describeFile(
  rule: CompiledRule | undefined,
  name: string,
  values: Map<string, unknown>,
  header?: DataSet,
): FilePlacement {
  const { fields, tags, classification, info = {} } = metadataOf('file', values);
  const { type = header ? 'dicom' : rule?.settings.type, modality = header?.text('Modality') } =
    fields as Record<string, string | undefined>;
  const whole = header ? withValue(info, ['header', 'dicom'], headerToJson(header)) : info;
  return { name, type, modality, tags, classification, info: whole as FilePlacement['info'] };
}

/** For a file whose container the user chose. */
export function describeUpload(name: string, header?: DataSet): FilePlacement {
  return describeFile(undefined, storableName(name), new Map(), header);
}

function missingLabel(level: string, { header, isDeidentified }: FileToPlace): string {
  const element =
    { subject: 'PatientID is empty', session: 'The study has no description, date or UID' }[level] ??
    'The series has no number, description or UID';
  const cause = header
    ? element
    : isDeidentified
      ? 'Under a profile, folder names are used only when a mapping asks'
      : 'Its path has too few folders';
  const flag = level === 'acquisition' ? '--default acquisition.label=LABEL' : `--${level} LABEL`;
  return `It has no ${level} label. ${cause}. Give one with ${flag}, or with a mapping such as 'path={sub}/{ses}/{acq}/*'.`;
}

/** Only what reads back as it was typed, so that 007 stays text. */
function asJsonScalar(text: string): string | number | boolean {
  return text === 'true' || text === 'false'
    ? text === 'true'
    : String(Number(text)) === text && Number.isFinite(Number(text))
      ? Number(text)
      : text;
}
