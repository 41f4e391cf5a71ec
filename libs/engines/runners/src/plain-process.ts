// Runs a gear as the site's own user, with no sandbox.
import { dirname, join } from 'node:path';
import { requireSuccess, SYSTEM_PATH, type Launch } from './launch';
import { supervise } from './supervise';
import { gearFolderIn } from './workspace';

/** Ends the gear's processes when the pipe from the site closes. */
const WATCHDOG = '(read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$BASH" -c "$1" 3<&- 2>&1';

export async function runAsProcess(launch: Launch, workspace: string): Promise<void> {
  const env = { PATH: `${SYSTEM_PATH}:${dirname(process.execPath)}`, ...launch.environment };
  const command = ['/bin/bash', '-c', WATCHDOG, 'bash', launch.command];
  requireSuccess(await supervise(command, { cwd: gearFolderIn(workspace), env }, launch));
}

export function builtInCommand(gearName: string): string {
  const words = [process.execPath, join(__dirname, `${gearName}.worker.js`)];
  return `exec ${words.map((word) => `'${word.replaceAll("'", `'\\''`)}'`).join(' ')}`;
}
