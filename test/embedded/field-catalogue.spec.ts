// Whatever the catalogue lists must work wherever fields are named, and the API must have no field that it lacks.
import { containerChangeSchema, containerSchema, fileChangeSchema, fileSchema } from '@larmor/contracts';
import { CONTAINER_FIELDS, fieldsOf, suggestedFields } from '@larmor/fields';
import { fileFilter } from '@larmor/gears';
import { CompiledRule, place } from '@larmor/intake';
import { CompiledExportRule, exportValues } from '@larmor/patterns';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CONTAINER_TABLES } from '../../libs/engines/dataset-engine/src/render/container-columns';

/** A value of each type: as typed, as stored, and its column. */
const SAMPLES = {
  text: ['abc', 'abc', 'VARCHAR'],
  integer: ['7', 7, 'BIGINT'],
  size: ['7', 7, 'BIGINT'],
  number: ['7.5', 7.5, 'DOUBLE'],
  time: ['2024-03-01T09:30:00Z', '2024-03-01T09:30:00.000Z', 'TIMESTAMP WITH TIME ZONE'],
  lists: ['a', { Intent: ['a'] }, 'VARCHAR[]'],
};

const FIELDS = ['project', 'subject', 'session', 'acquisition', 'analysis', 'file'].flatMap((kind) =>
  fieldsOf(kind).map((field) => {
    const [typed, value, sqlType] = SAMPLES[field.type];
    const key = field.type === 'lists' ? `${field.name}.Intent` : field.name;
    return { ...field, kind, key, path: `${kind}.${key}`, typed, value, sqlType };
  }),
);
const outside = (...kinds) => FIELDS.filter(({ kind }) => !kinds.includes(kind));

it('lists every field that the API gives, but those that all containers or files have', () => {
  const common = ['id', 'parent_id', 'tags', 'info', 'revision', 'created', 'modified'];
  const own = (schema, others = []) =>
    Object.keys(schema.shape).filter((name) => ![...common, ...others].includes(name));
  expect(own(containerSchema, ['type', 'label', 'gear_info', 'job_id'])).toEqual(
    Object.keys(CONTAINER_FIELDS),
  );
  expect(new Set(own(fileSchema))).toEqual(new Set(fieldsOf('file').map(({ name }) => name.split('.')[0])));
});

it.each(FIELDS)(
  'lets the API change $path only if it is edited, and to its own type',
  ({ kind, name, use, value }) => {
    const schema = kind === 'file' ? fileChangeSchema : containerChangeSchema;
    expect(schema.safeParse({ [name]: value }).success).toBe(use === 'edited');
    expect(schema.safeParse({ [name]: typeof value === 'string' ? 7 : 'abc' }).success).toBe(false);
  },
);

it.each(outside('analysis').filter(({ use }) => use === 'edited'))(
  'lets an import map $path',
  ({ kind, name, path, typed, value }) => {
    const rule = new CompiledRule({ level: 'acquisition', mappings: [`${path}={name}`] });
    const source = { path: `a/b/c/${typed}`, size: 1, modified: new Date(0) };
    const { placement } = place(rule, { source, name: 'other', isDeidentified: false });
    expect((kind === 'file' ? placement.file : placement[kind].fields)[name]).toEqual(value);
  },
);

it.each(outside('project', 'analysis').filter(({ use }) => use !== 'shown'))(
  'lets filters and paths read $path',
  ({ kind, name, type, path, typed, value }) => {
    const context = { [kind]: { [name]: value } };
    const { passes } = fileFilter({ include: [`${path}=${typed}`] });
    expect([passes(context), passes({ [kind]: {} })]).toEqual([true, false]);
    if (type !== 'lists')
      expect(new CompiledExportRule({ path: `{${path}}` }).path.render(exportValues(context)).empty).toEqual(
        [],
      );
  },
);

it('suggests only fields that a filter can read', () => {
  expect(suggestedFields()[0]).toBe('acquisition.label');
  for (const name of suggestedFields())
    expect(() => fileFilter({ include: [`${name}=~1`] })).not.toThrow(/no field/);
});

it.each(outside('project'))('gives $path a column in datasets', ({ kind, key, sqlType }) => {
  const { columns } = CONTAINER_TABLES.find((table) => table.kind === kind);
  expect(columns).toContainEqual(expect.objectContaining({ name: key, type: sqlType }));
});

it.each(FIELDS)('has $path in the manual', ({ kind, name }) => {
  const page = readFileSync(join(__dirname, '../../docs/projects.md'), 'utf8');
  const rows = page.slice(page.indexOf('## Fields')).split('\n');
  expect(rows.find((row) => row.split('|')[1]?.includes(kind))).toContain(`\`${name.split('.')[0]}\``);
});
