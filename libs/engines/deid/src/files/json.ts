// Applies a `json:` section, whose fields are dotted paths.
import { DeidError } from '../errors';
import { isIssuerColumn, isPatientIdColumn } from '../profile/lookup-table';
import type { Field } from '../profile/profile';
import { parseJsonTree, printJsonTree, scalar, type JsonContainer, type JsonNode } from './json-tree';
import type { TextJob, TextRecord } from './text-job';

/** A field, by its position, and the steps of its path that are still to match. */
interface Cursor {
  at: number;
  rest: string[];
}

/** A list or an object that no field names, nor anything around it. */
interface Unnamed {
  /** For a message: a path with `*` for each index, and for each key that may identify. */
  path: string;
  key: string;
}

export function rewriteJson(text: string, job: TextJob): string {
  const root = parseJsonTree(text);
  if ('entries' in root) new JsonWalk(job).start(root);
  else job.unnamed?.check('its only value', '', root.text);
  return `${printJsonTree(root)}\n`;
}

class JsonWalk {
  private readonly separator: string;

  constructor(private readonly job: TextJob) {
    this.separator = job.section.separator ?? '.';
  }

  start(root: JsonContainer): void {
    const cursors = this.job.section.fields.flatMap(({ name, pattern }, at) =>
      pattern ? [] : [{ at, rest: name.split(this.separator) }],
    );
    this.visit(root, '', cursors, undefined, this.job.unnamed && { path: '', key: '' });
  }

  /** The outermost objects are the records, each with a patient of its own. */
  private visit(
    node: JsonContainer,
    path: string,
    cursors: Cursor[],
    outer: TextRecord | undefined,
    unnamed: Unnamed | undefined,
  ): void {
    const record = outer ?? (node.isArray ? undefined : this.recordOf(node));
    const added = node.isArray ? [] : this.addMissing(node, cursors, record!);

    node.entries = node.entries.flatMap((entry) => {
      const [key, value] = entry;
      const ownPath = path + key;
      const next = cursors.flatMap((cursor) => this.advance(cursor, key, node.isArray));
      const matched = next.filter(({ rest }) => rest.length === 0).map(({ at }) => at);
      this.job.section.fields.forEach(({ pattern }, at) => pattern?.test(ownPath) && matched.push(at));
      if (!added.includes(entry)) for (const at of matched) this.job.usedFields.add(at);

      const own = record ?? (matched.length > 0 ? this.recordOf(value) : undefined);
      const fields = [...new Set(matched)]
        .sort((a, b) => a - b)
        .map((at) => own!.fields[at]!)
        .filter((field) => !this.appliesInside(field, value, ownPath));
      const before = added.includes(entry) ? undefined : value;
      let after = fields.reduce(
        (current, field) => this.apply(current, field, own!, key),
        fields.length > 0 ? before : value,
      );
      const code = fields.length === 0 && !outer && isPatientIdColumn(key) ? own?.subjectCode : undefined;
      if (code) after = scalar(code, true);
      const inner =
        unnamed && fields.length === 0 && !code && !added.includes(entry)
          ? this.checkUnnamed(unnamed, node.isArray ? undefined : key, value, own)
          : undefined;

      if (after && 'entries' in after)
        this.visit(
          after,
          ownPath + this.separator,
          next.filter(({ rest }) => rest.length > 0),
          own,
          inner,
        );
      else this.job.note(ownPath, key, before && show(before), after && show(after), fields);
      return after ? [[key, after] as [string, JsonNode]] : [];
    });
  }

  /** `key` is undefined for an item of a list. */
  private checkUnnamed(
    outer: Unnamed,
    key: string | undefined,
    value: JsonNode,
    record?: TextRecord,
  ): Unnamed {
    const values = this.job.unnamed!;
    const step = key !== undefined && values.mayShow(key) ? key : '*';
    const inner = { path: outer.path ? outer.path + this.separator + step : step, key: key ?? outer.key };
    if (key !== undefined) values.checkName(`a key at "${inner.path}"`, key, 'entries' in value);
    if ('text' in value) values.check(`"${inner.path}"`, inner.key, value.text, record?.patientId);
    return inner;
  }

  /** A regex that matches a list or an object mostly matches what is in it too, and its action applies there. */
  private appliesInside({ pattern, action }: Field, node: JsonNode, path: string): boolean {
    if (!pattern || 'text' in node || action.kind === 'remove' || action.kind === 'replace-with')
      return false;
    return node.entries.every(([key]) => pattern.test(path + this.separator + key));
  }

  /** A key may hold the separator itself, and a name need not mention the lists that it passes through. */
  private advance({ at, rest }: Cursor, key: string, inArray: boolean): Cursor[] {
    if (rest[0] === '*') return [{ at, rest: rest.slice(1) }];
    if (inArray && !/^\d+$/.test(rest[0]!)) return [{ at, rest }];
    const steps = key.split(this.separator).length;
    const isSame = rest.slice(0, steps).join(this.separator).toLowerCase() === key.trim().toLowerCase();
    return isSame ? [{ at, rest: rest.slice(steps) }] : [];
  }

  private addMissing(
    node: JsonContainer,
    cursors: Cursor[],
    { fields }: TextRecord,
  ): JsonContainer['entries'] {
    const added: JsonContainer['entries'] = [];
    for (const cursor of cursors) {
      const { action, settings, name } = fields[cursor.at]!;
      if (action.kind !== 'replace-with' || !settings.replaceWithInsert) continue;
      if (name.includes('*') || cursor.rest.some((step) => /^\d+$/.test(step))) continue;
      if (node.entries.some(([key]) => this.advance(cursor, key, false).length > 0)) continue;
      added.push([
        cursor.rest[0]!,
        cursor.rest.length > 1 ? { isArray: false, entries: [] } : scalar('', true),
      ]);
      node.entries.push(added.at(-1)!);
    }
    return added;
  }

  private apply(
    node: JsonNode | undefined,
    field: Field,
    record: TextRecord,
    key: string,
  ): JsonNode | undefined {
    const { action, settings, pattern } = field;
    if (action.kind === 'remove') return undefined;
    const isEmpty = !node || ('text' in node && (node.quoted ? node.text === '' : node.text === 'null'));
    if (action.kind === 'replace-with') {
      if (isEmpty && (!settings.replaceWithInsert || (pattern && !node))) return node;
      if (action.values.length === 1) return scalar(action.values[0]!, action.quoted);
      return { isArray: true, entries: action.values.map((value, at) => [String(at), scalar(value, true)]) };
    }
    if (isEmpty || action.kind === 'keep') return node;
    if ('text' in node) {
      const text = this.job.change(node.text, field, record, key, '');
      return scalar(text, node.quoted || !(action.kind === 'jitter' || action.kind.startsWith('increment')));
    }
    if (!node.isArray)
      throw new DeidError(`${field.name}: "${action.kind}" cannot apply to an object. Name its keys.`);
    return {
      isArray: true,
      entries: node.entries.map(([at, item]) => [at, this.apply(item, field, record, key)!]),
    };
  }

  private recordOf(node: JsonNode): TextRecord {
    // A `regex-sub` output may name a value that has been changed by then.
    const original = structuredClone(node);
    const find = (name: string): string => {
      let found: JsonNode | undefined = original;
      for (const step of name.toLowerCase().split(this.separator))
        found =
          found && 'entries' in found
            ? found.entries.find(([key]) => key.toLowerCase() === step)?.[1]
            : undefined;
      return found && 'text' in found ? found.text : '';
    };
    const textAt = (isKey: (key: string) => boolean): string | undefined => {
      const value = 'entries' in node ? node.entries.find(([key]) => isKey(key))?.[1] : undefined;
      return value && 'text' in value ? value.text.trim() : undefined;
    };
    return this.job.record(textAt(isPatientIdColumn), printJsonTree(node), find, textAt(isIssuerColumn));
  }
}

function show(node: JsonNode): string {
  return 'text' in node ? node.text : printJsonTree(node);
}
