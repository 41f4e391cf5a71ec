// The child process in which DuckDB runs. It has no settings and no credentials, does one job, and is then killed.
import {
  DatasetError,
  renderTables,
  runQuery,
  runTransform,
  type Query,
  type RenderJob,
  type Table,
  type TransformJob,
} from '@larmor/dataset-engine';

/** What the child process can be asked for, and what it answers. */
export interface Jobs {
  render: { input: RenderJob; result: Table[] };
  transform: { input: TransformJob; result: Table[] };
  query: { input: Query; result: number };
}

export type Request = {
  [Kind in keyof Jobs]: { kind: Kind; input: Jobs[Kind]['input']; memoryMb: number };
}[keyof Jobs];

export type Answer =
  | { result: unknown }
  | { outOfMemory: true }
  /** `isUsers` says that the message is for the user. */
  | { error: string; isUsers: boolean };

const WATCH_MS = 20;

function perform(request: Request): Promise<unknown> {
  if (request.kind === 'render') return renderTables(request.input, process.stdin);
  return request.kind === 'transform' ? runTransform(request.input) : runQuery(request.input);
}

function answer(message: Answer): void {
  process.send?.(message);
}

function describe(error: unknown): Answer {
  // The engine knows only its own share of the memory, so it cannot name the limit.
  if (error instanceof DatasetError)
    return error.message.includes('needs more memory than it may have')
      ? { outOfMemory: true }
      : { error: error.message, isUsers: true };
  const { name, code, message } = Object(error) as NodeJS.ErrnoException;
  if (/^Out of Memory|allocation failed/.test(message)) return { outOfMemory: true };
  // What follows the kind of error may quote the data.
  return { error: code ?? /^[\w ]+ Error(?=:)/.exec(message)?.[0] ?? name, isUsers: false };
}

// An ordinary exit would wait for the query.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
// Ctrl-C reaches the whole process group, and the service finishes its work before it stops.
process.on('SIGINT', () => undefined);

process.once('message', (request: Request) => {
  // DuckDB's own limit does not count all that it allocates.
  setInterval(
    () => process.memoryUsage.rss() > request.memoryMb * 2 ** 20 && answer({ outOfMemory: true }),
    WATCH_MS,
  );
  perform(request).then(
    (result) => answer({ result }),
    (error: unknown) => answer(describe(error)),
  );
});
