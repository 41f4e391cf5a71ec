import { fitName } from './safe-name';

/** Names that are equal after this are one name on macOS and Windows. */
export function foldName(name: string): string {
  return name.normalize('NFC').toUpperCase().toLowerCase();
}

/** Hands out the names in one folder, so that no two differ only in letter case or Unicode form. */
export class UniqueNames {
  private readonly lastNumber = new Map<string, number>();

  /** `name` itself the first time, then with `_1`, `_2`: before a file's first dot, or after a folder's name. */
  claim(name: string, kind: 'file' | 'folder' = 'file'): string {
    const key = foldName(name);
    let number = this.lastNumber.get(key);
    if (number === undefined) {
      this.lastNumber.set(key, 0);
      return name;
    }
    const dot = kind === 'file' ? name.indexOf('.', 1) : -1;
    let numbered: string;
    do numbered = fitName(name, `_${++number}`, dot < 0 ? name.length : dot);
    while (this.lastNumber.has(foldName(numbered)));
    this.lastNumber.set(key, number).set(foldName(numbered), 0);
    return numbered;
  }
}
