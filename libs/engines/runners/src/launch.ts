import { GearError, needsNetwork, type Manifest } from '@larmor/gears';
import { formatBytes } from '@larmor/text';

export const SYSTEM_PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';

/** One start of a gear. A runner resolves if it exits with 0, and else throws a GearError or the signal's reason. */
export interface Launch {
  /** Unique, and fit for a container or a Kubernetes object. */
  name: string;
  /** For `bash -c`. */
  command: string;
  environment: Record<string, string>;
  network: boolean;
  memoryBytes: number;
  signal: AbortSignal;
  log(output: Buffer): void;
}

/** What ran the gear went away, through no fault of the gear's, so another attempt may succeed. */
export class RunnerLost extends Error {}

export function launchOf(manifest: Manifest): Pick<Launch, 'command' | 'environment' | 'network'> {
  return {
    command: manifest.command ?? './run',
    environment: manifest.environment ?? {},
    network: needsNetwork(manifest),
  };
}

/** For an image, whose own variables a gear does not get. `env` is on the image's PATH, and bash on the gear's. */
export function commandInImage({ command, environment }: Pick<Launch, 'command' | 'environment'>): string[] {
  const variables = Object.entries({ PATH: SYSTEM_PATH, ...environment }).map(
    ([name, value]) => `${name}=${value}`,
  );
  return ['env', '-i', ...variables, 'bash', '-c', command];
}

export function outOfMemory({ memoryBytes }: Pick<Launch, 'memoryBytes'>): GearError {
  return new GearError(`The gear used more than its ${formatBytes(memoryBytes)} of memory.`);
}

const EXIT_MEANINGS: Record<number, string> = {
  126: ', which means that its command is not executable',
  127: ', which means that a command was not found',
};

export function requireSuccess(exitCode: number): void {
  if (exitCode !== 0)
    throw new GearError(`The gear exited with code ${exitCode}${EXIT_MEANINGS[exitCode] ?? ''}.`);
}

export function outOfTime(minutes: number): GearError {
  return new GearError(`The gear ran past its limit of ${minutes} minute${minutes === 1 ? '' : 's'}.`);
}
