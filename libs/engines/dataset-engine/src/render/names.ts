import { foldName } from '@larmor/text';

const MAX_TABLE_NAME = 48;

/** A name that SQL takes without quotes, and any file system as a folder. */
export function tableNameOf(text: string): string {
  const words =
    text
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  const name = [...words.join('_')].slice(0, MAX_TABLE_NAME).join('') || 'unnamed';
  return /^\p{L}/u.test(name) && !/^(con|prn|aux|nul|com\d|lpt\d)$/.test(name) ? name : `table_${name}`;
}

/** Hands out names that differ in more than letter case, which SQL takes no notice of. */
export class SqlNames {
  private readonly lastNumber = new Map<string, number>();

  constructor(taken: string[] = []) {
    for (const name of taken) this.lastNumber.set(foldName(name), 1);
  }

  /** `name` itself the first time, then with `_2`, `_3`. */
  claim(name: string): string {
    let [claimed, number] = [name, this.lastNumber.get(foldName(name)) ?? 1];
    while (this.lastNumber.has(foldName(claimed))) claimed = `${name}_${++number}`;
    this.lastNumber
      .set(foldName(name), number)
      .set(foldName(claimed), this.lastNumber.get(foldName(claimed)) ?? 1);
    return claimed;
  }
}
