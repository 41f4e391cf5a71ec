// The one shape in which headers, labels, sidecars and tables are read.
import type { Vr } from '@larmor/dicom';

/** What a field is for, which decides how its values are judged. */
export type Role =
  | 'name'
  | 'id'
  | 'contact'
  | 'birth-date'
  | 'date'
  | 'age'
  | 'uid'
  | 'institution'
  | 'device'
  /** Typed by a person. */
  | 'description'
  /** Most often written by a machine. */
  | 'text'
  /** A maker's names and versions, and codes. */
  | 'fixed'
  /** What can be read in binary data, and long private numbers. */
  | 'data'
  /** Times of day, sex, weight and the like. */
  | 'other';

/** The distinct values that one file has under one name. A code's role depends on its sequence, so a name may have several. */
export interface Field {
  name: string;
  role: Role;
  values: Set<string>;
  /** Of a DICOM element. */
  tag?: number;
  vr?: Vr;
  isNested?: boolean;
  /** False keeps it out of the lists of values. */
  isListed?: boolean;
}

export class Fields {
  private readonly byName = new Map<string, Field>();

  add(about: Omit<Field, 'values'>, values: Iterable<string>): void {
    const key = about.role + about.name;
    let field = this.byName.get(key);
    if (!field) this.byName.set(key, (field = { ...about, values: new Set() }));
    else if (about.isNested) field.isNested = true;
    for (const value of values) if (value) field.values.add(value);
  }

  all(): Field[] {
    return [...this.byName.values()];
  }
}

/** A copy, because a slice would keep the whole text that it came from in memory. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}
