import {
  attachTables,
  readSteadily,
  requireUsableAliases,
  runQuery,
  type Attached,
  type ResultFormat,
} from '@larmor/dataset-engine';
import { countOf, decodeText } from '@larmor/text';
import { createReadStream, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer, json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { writeAtomically } from '../local/atomic-file';
import { UsageError } from '../terminal/errors';
import { isJsonOutput, note, printable, printResult, table } from '../terminal/output';
import { action, targetOf, versionOf, type Target } from './target';

interface QueryFlags {
  version?: string;
  attach?: string[];
  format?: ResultFormat;
  output?: string;
  timeout?: number;
}

interface Source {
  target: Target;
  alias?: string;
  version?: string;
}

type Content = AsyncIterable<Uint8Array>;

export const query = action(async (dataset: string, typed: string, flags: QueryFlags) => {
  if (dataset === '-' && typed === '-')
    throw new UsageError('Standard input can give the URL or the SQL, but not both.');
  const format = formatOf(flags);
  const sources: Source[] = [];
  for (const text of [dataset, ...(flags.attach ?? [])]) sources.push(await sourceOf(text));
  if (sources[0] && flags.version) sources[0].version = flags.version;
  requireUsableAliases(sources.map(({ alias }) => alias));
  const sql = typed === '-' ? decodeText(await buffer(process.stdin)) : typed;

  const projects = sources.flatMap(({ target, ...rest }) => (target.folder ? [] : { ...target, ...rest }));
  const client = projects.length === sources.length && projects[0]?.client;
  if (!client && flags.timeout)
    throw new UsageError('--timeout is for a query on the site. This one runs here, where Ctrl-C stops it.');
  if (!client) return queryHere(sources, sql, format, (result) => deliver(result, format, flags.output));
  const datasets = projects.map(({ id, alias, version }) => ({ project_id: id, alias, version }));
  const { body } = await client.queryDatasets({
    body: { sql, format, datasets, timeout_seconds: flags.timeout },
  });
  if (body) await deliver(body, format, flags.output);
});

function formatOf({ format, output }: QueryFlags): ResultFormat {
  const chosen =
    format ??
    (/(?<=\.)(csv|json|parquet)$/i.exec(output ?? '')?.[0].toLowerCase() as ResultFormat | undefined);
  if (output && (chosen ?? 'table') === 'table')
    throw new UsageError(
      '--output: name a file that ends in .csv, .json or .parquet, or give one of those as --format.',
    );
  if (!output && isJsonOutput() && (chosen ?? 'json') !== 'json')
    throw new UsageError(`--json cannot go with --format ${chosen}, unless there is an --output.`);
  if (!output && chosen === 'parquet' && process.stdout.isTTY)
    throw new UsageError('Parquet is not text. Save it with --output FILE.parquet.');
  return chosen ?? (isJsonOutput() ? 'json' : 'table');
}

/** As `[ALIAS=]DATASET[@VERSION]`. */
async function sourceOf(text: string): Promise<Source> {
  const [, alias, place = '', version] =
    /^(?:([\w-]+)=)?(.*?)(?:@([\da-f-]{24,36}|latest))?$/s.exec(text) ?? [];
  return { target: await targetOf(place), alias, version };
}

/** Where a folder or URL takes part, the query runs on this computer, and the site's tables are downloaded for it. */
async function queryHere(
  sources: Source[],
  sql: string,
  format: ResultFormat,
  use: (result: Content) => Promise<void>,
): Promise<void> {
  const folder = mkdtempSync(join(realpathSync(tmpdir()), 'larmor-query-'));
  const clear = (): void => rmSync(folder, { recursive: true, force: true });
  process.once('exit', clear);
  for (const signal of ['SIGINT', 'SIGTERM'])
    process.once(signal, () => {
      clear();
      process.kill(process.pid, signal);
    });

  const output = join(folder, 'result');
  const datasets: Attached[] = [];
  // Tables on this disk are read in place, so the query itself has to be inside each dataset's steady read.
  async function attachFrom(index: number): Promise<unknown> {
    const source = sources[index];
    if (!source)
      return runQuery({ datasets, sql, format, output, limits: { spillFolder: join(folder, 'spill') } });
    return readSteadily(
      () => versionOf(source.target, source.version),
      async (version) => {
        datasets[index] = {
          alias: source.alias,
          tables: await attachTables(version, sql, join(folder, String(index))),
        };
        return attachFrom(index + 1);
      },
    );
  }
  await attachFrom(0);
  await use(createReadStream(output));
}

async function deliver(result: Content, format: ResultFormat, output?: string): Promise<void> {
  if (output) {
    await writeAtomically(output, result);
    return printResult({ path: output, format }, () => `Saved ${output}`);
  }
  if (format === 'table') return showTable((await json(result)) as Parameters<typeof showTable>[0]);
  if (process.stdout.isTTY) return void process.stdout.write(printable((await buffer(result)).toString()));
  await pipeline(result, process.stdout, { end: false });
}

function showTable({ columns, rows }: { columns: { name: string }[]; rows: unknown[][] }): void {
  const shown = (cell: unknown): string =>
    cell === null ? 'NULL' : typeof cell === 'string' ? cell.replace(/[\n\t]/g, ' ') : JSON.stringify(cell);
  const names = columns.map(({ name }) => name);
  printResult(rows, () =>
    table([names, names.map((name) => '-'.repeat(name.length)), ...rows.map((row) => row.map(shown))]),
  );
  note(countOf(rows.length, 'row'));
}
