// Gathers what a scan finds: a row for each place and reason, with a count and a few examples.
import { SCAN_LIMITS } from './limits';
import { detached } from './read/field';
import { CONCERN_TITLES, LISTED_IN_FULL, MOST_EXAMPLES, type Concern } from './report';

export type Note = Pick<Concern, 'level' | 'kind' | 'reason'> & { where?: string };

const [MOST_ROWS, LONGEST_EXAMPLE] = [2000, 200];

export class Concerns {
  private readonly rows = new Map<string, Concern & { lastPath?: string }>();

  /** `files` is for an example that stands for several. */
  add({ level, kind, reason, where = '' }: Note, path: string, value: string | null = null, files = 1): void {
    const keyAt = (place: string): string => [level, kind, reason, place].join('\0');
    if (this.rows.size >= MOST_ROWS && !this.rows.has(keyAt(where))) where = '(elsewhere)';
    let row = this.rows.get(keyAt(where));
    if (!row)
      this.rows.set(
        keyAt(where),
        (row = { level, kind, where: detached(where), reason, files: 0, examples: [] }),
      );
    const isNewFile = row.lastPath !== path;
    if (isNewFile) row.files += files;
    row.lastPath = path;
    if (LISTED_IN_FULL.includes(kind)) {
      if (isNewFile && row.examples.length < SCAN_LIMITS.listedFiles) row.examples.push({ value, path });
      return;
    }
    if (row.examples.length >= MOST_EXAMPLES || !path) return;
    const shown = value && (value.length > LONGEST_EXAMPLE ? `${value.slice(0, LONGEST_EXAMPLE)}…` : value);
    if (!row.examples.some((example) => (shown ? example.value === shown : example.path === path)))
      row.examples.push({ value: shown && detached(shown), path });
  }

  /** Findings first, and the gravest kinds first among them. */
  list(): Concern[] {
    const kinds = Object.keys(CONCERN_TITLES);
    return [...this.rows.values()]
      .map(({ lastPath, ...concern }) => concern)
      .sort(
        (a, b) =>
          a.level.localeCompare(b.level) ||
          kinds.indexOf(a.kind) - kinds.indexOf(b.kind) ||
          Number(/Patient/.test(b.reason)) - Number(/Patient/.test(a.reason)) ||
          a.reason.localeCompare(b.reason) ||
          b.files - a.files,
      );
  }
}
