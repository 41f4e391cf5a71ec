// Results go to stdout and messages to stderr, so that --json output can be piped.
let json = false;

export function useJsonOutput(enabled: boolean): void {
  json = enabled;
}

export function isJsonOutput(): boolean {
  return json;
}

/** A command's one result: `value` under --json, else the lines that `describe` makes of it. */
export function printResult<T>(value: T, describe: (value: T) => string | string[]): void {
  const text = json ? JSON.stringify(value, null, 2) : printable([describe(value)].flat().join('\n'));
  if (text) process.stdout.write(`${text}\n`);
}

export function note(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function warn(message: string): void {
  note(`warning: ${message}`);
}

/** Labels and paths come from files, and must not be able to send commands to the terminal. */
export function printable(text: string): string {
  return text.replace(/(?![\n\t])\p{Cc}/gu, '\uFFFD');
}

/** Lines with aligned columns. */
export function table(rows: string[][]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** A value on one line of at most `width` characters. */
export function shorten(value: string, width: number): string {
  const line = value.slice(0, width + 1).replace(/\s/g, ' ');
  return line.length > width ? `${line.slice(0, width - 1)}…` : line;
}
