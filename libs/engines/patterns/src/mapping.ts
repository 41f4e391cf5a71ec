// `path={sub}/{ses}/*` or `subject.label={PatientID}`, with either side first.
import { CapturePattern, type Captured } from './capture';
import { requireField, type FieldSet, type Values } from './fields';
import { explaining, PatternError, requireShort } from './pattern-error';
import { Template } from './template';

export interface Mapping {
  text: string;
  /** The full names of the fields that it reads, and of those that it sets. */
  sources: string[];
  targets: string[];
  /** Nothing if it does not match, or if all that it reads is empty. */
  apply(values: Values): Captured | undefined;
}

export interface MappingFields {
  sources: FieldSet;
  targets: FieldSet;
}

const PATH_FIELDS = ['path', 'dir'];

export function parseMapping(text: string, fields: MappingFields): Mapping {
  return explaining(`The mapping "${text.slice(0, 200)}"`, () => {
    requireShort(text);
    const [, left, right] =
      /^((?:\{[^}]*\}|[^={])+)=(.+)$/s.exec(text.trim())?.map((side) => side.trim()) ?? [];
    if (!left || !right)
      throw new PatternError('Write it as path={sub}/{ses}/{acq}/* or as subject.label={PatientID}.');
    const [source, target] =
      fitAsSource(left, fields) > fitAsSource(right, fields) ? [left, right] : [right, left];
    const isWholeField = !target.includes('{') && !target.includes('(?P<');
    const template = new Template(fields.sources.find(source) ? `{${source}}` : source, fields.sources);
    const sources = template.fields.map(({ name }) => name);
    const read = (values: Values, raw: boolean): string | undefined => {
      const rendered = template.render(values, { raw });
      return sources.length > 0 && rendered.empty.length === sources.length ? undefined : rendered.text;
    };

    if (isWholeField) {
      const { name } = requireField(fields.targets, target);
      const apply = (values: Values): Captured | undefined => {
        const value = read(values, !/^\w+\.(label|name)$/.test(name));
        return value === undefined ? undefined : { values: [[name, value]], spanned: false };
      };
      return { text, sources, targets: [name], apply };
    }

    // Text with no field in it would be matched as it stands, which is never what was meant.
    if (sources.length === 0) requireField(fields.sources, source);
    const pattern = new CapturePattern(
      target,
      fields.targets,
      sources.some((name) => PATH_FIELDS.includes(name)),
    );
    const apply = (values: Values): Captured | undefined => {
      const value = read(values, true);
      return value === undefined ? undefined : pattern.match(value);
    };
    return { text, sources, targets: pattern.fields, apply };
  });
}

/** Higher for a side that names what can only be read, lower for one that names what can only be set. */
function fitAsSource(side: string, { sources, targets }: MappingFields): number {
  const braced = [...side.matchAll(/\{([A-Za-z][^/:|{}]*)/g)].map(([, name = '']) => name.trim());
  const names = braced.length > 0 ? braced : [side];
  const only = (set: FieldSet, other: FieldSet): boolean =>
    names.some((name) => set.find(name) && !other.find(name));
  if (only(targets, sources)) return only(sources, targets) ? -1 : -2;
  if (only(sources, targets)) return 2;
  // What is left is file.name, which can be both, or no known field: the side with braces is the template.
  return braced.length > 0 ? 1 : targets.find(side) ? 0 : 0.5;
}
