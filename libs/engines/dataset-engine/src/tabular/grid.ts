/** Cells as text, before anything is known of a header or of types. */
export interface Grid {
  /** Of a sheet, where a workbook has several. */
  name?: string;
  /** Undefined for a sheet. */
  delimiter?: string;
  /** Trimmed, and without the blank rows. Stops after about `limit` rows. Can be called again. */
  eachRow(visit: (cells: string[], line: number) => void, limit?: number): void;
  warnings: string[];
}

export const TABULAR_LIMITS = {
  textBytes: 128 * 2 ** 20,
  rowBytes: 16 * 2 ** 20,
} as const;

/** How many cells there are up to the last that holds anything. */
export function extentOf(cells: string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** The commonest. Of those that are equally common, the largest. */
export function modeOf(numbers: number[]): number {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}
