// Decides which of a container's files a gear gets, or why it gets none.
import { didYouMean } from '@larmor/text';
import { fileFilter, type FileContext, type FileFilter } from './file-filters';
import { GearError } from './gear-error';
import { constraintsOf, FILE_PROPERTIES, inputsOf, type GearInput, type Manifest } from './manifest';
import { isObject } from './typed-json';
import { compileCheck } from './value-check';

export type OptionalInputPolicy = 'ignored' | 'flexible' | 'required';

export interface ResolverOptions {
  policy?: OptionalInputPolicy;
  /** By input: a filter that its file must also pass. */
  filters?: Record<string, string>;
}

export type CandidateFile = { name: string } & Partial<Record<(typeof FILE_PROPERTIES)[number], unknown>>;

export type Resolution<File> =
  | { outcome: 'matched'; inputs: Map<string, File> }
  | { outcome: 'ambiguous' | 'not_matched'; reason: string };

interface Slot {
  name: string;
  required: boolean;
  types: string[];
  filter?: FileFilter;
  /** What it asks for, in words. */
  wish: string;
  readsInfo: boolean;
  takes(file: CandidateFile): boolean;
}

export class InputResolver {
  private readonly all: Slot[];
  private readonly slots: Slot[];

  constructor(manifest: Manifest, { policy = 'ignored', filters = {} }: ResolverOptions = {}) {
    const filterOf = new Map(Object.entries(filters));
    this.all = inputsOf(manifest, 'file').map(([name, input]) =>
      toSlot(name, input, !input.optional || policy === 'required', filterOf.get(name)),
    );
    this.slots = this.all.filter(({ required }) => required || policy === 'flexible');
    for (const name of filterOf.keys()) {
      if (!this.slots.includes(this.slotNamed(name)))
        throw new GearError(
          `The input "${name}" is optional, so it is left empty. To fill it, make the optional input policy flexible or required.`,
        );
    }
  }

  /** If not, a job is for a whole session. */
  get takesFiles(): boolean {
    return this.slots.length > 0;
  }

  get readsInfo(): boolean {
    return this.slots.some(({ readsInfo }) => readsInfo);
  }

  /** The input that a rule's file goes to: the one named, or else the first that can take it. */
  inputFor(file: CandidateFile, named?: string): string | undefined {
    const candidates = named
      ? [this.slotNamed(named)]
      : this.all.toSorted((a, b) => Number(b.required) - Number(a.required));
    return candidates.find(({ takes }) => takes(file))?.name;
  }

  requireInput(name: string): void {
    this.slotNamed(name);
  }

  /** `given` holds inputs that are already settled. Their files are no candidates for the others. */
  resolve<File extends CandidateFile>(
    files: File[],
    parents: FileContext = {},
    given = new Map<string, File>(),
  ): Resolution<File> {
    const taken = new Set([...given.values()].map(({ name }) => name));
    const found = this.slots
      .filter(({ name }) => !given.has(name))
      .map((slot) => ({
        slot,
        matches: files.filter(
          (file) =>
            !taken.has(file.name) && slot.takes(file) && (slot.filter?.passes({ ...parents, file }) ?? true),
        ),
      }));

    const missing = found.filter(({ slot, matches }) => slot.required && matches.length === 0);
    if (missing.length > 0)
      return {
        outcome: 'not_matched',
        reason: missing.map(({ slot }) => `No file fits the input "${slot.name}"${slot.wish}.`).join(' '),
      };

    const filled = found.filter(({ matches }) => matches.length > 0);
    const reason = ambiguityIn(filled);
    if (reason) return { outcome: 'ambiguous', reason };
    const chosen = filled.flatMap(({ slot, matches }) => matches.map((file) => [slot.name, file] as const));
    return { outcome: 'matched', inputs: new Map([...given, ...chosen]) };
  }

  private slotNamed(name: string): Slot {
    const slot = this.all.find((each) => each.name === name);
    const names = this.all.map((each) => each.name);
    if (!slot)
      throw new GearError(
        `The gear has no file input "${name}".${didYouMean(name, names) || ` It has: ${names.join(', ') || 'none'}.`}`,
      );
    return slot;
  }
}

function ambiguityIn(filled: { slot: Slot; matches: CandidateFile[] }[]): string | undefined {
  for (const { slot, matches } of filled) {
    if (matches.length === 1) continue;
    const names = matches.slice(0, 5).map(({ name }) => name);
    return `${matches.length} files fit the input "${slot.name}": ${names.join(', ')}${matches.length > 5 ? ', …' : ''}.`;
  }
  for (const [index, first] of filled.entries()) {
    for (const second of filled.slice(index + 1)) {
      const both = `The inputs "${first.slot.name}" and "${second.slot.name}" both`;
      if (first.matches[0] === second.matches[0]) return `${both} match ${first.matches[0]?.name}.`;
      const type = first.slot.types.find((each) => second.slot.types.includes(each));
      if (type && !first.slot.filter && !second.slot.filter) return `${both} ask for a file of type ${type}.`;
    }
  }
  return undefined;
}

function toSlot(name: string, input: GearInput, required: boolean, filterText?: string): Slot {
  const types = isObject(input.type) && Array.isArray(input.type.enum) ? input.type.enum.map(folded) : [];
  const constraints = constraintsOf(input);
  const checks = constraints.map(([property, schema]) => {
    const byType = property === 'type' && types.length > 0;
    const check = compileCheck(byType ? { ...schema, enum: types } : schema);
    // A schema says nothing of a value of another type, so a missing one would pass.
    return ({ [property]: value }: CandidateFile) =>
      value !== null && value !== undefined && !check(byType ? folded(value) : value);
  });
  const filter = filterText === undefined ? undefined : fileFilter({ include: [filterText] });
  const wishes = constraints.map(([property, { description, ...schema }]) =>
    property === 'type' && types.length > 0
      ? `type ${types.join(' or ')}`
      : `${property} ${JSON.stringify(schema)}`,
  );
  if (filterText) wishes.push(filterText);
  return {
    ...{ name, required, types, filter },
    wish: wishes.length > 0 ? ` (${wishes.join('; ')})` : '',
    readsInfo: isObject(input.info) || (filter?.readsInfo ?? false),
    takes: (file) => checks.every((passes) => passes(file)),
  };
}

function folded(type: unknown): string {
  return String(type).toLowerCase();
}
