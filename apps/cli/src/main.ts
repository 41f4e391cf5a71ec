import { createProgram } from './program';
import { reportFailure } from './terminal/errors';

// `larmor ls | head` closes the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

/** Carries out the command in `process.argv`, and sets the exit code. */
export async function main(): Promise<void> {
  const program = createProgram();
  await program.parseAsync().catch((error: unknown) => {
    process.exitCode = reportFailure(error, program.opts());
  });
}
