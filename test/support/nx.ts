import { join } from 'node:path';
import { output, REPOSITORY } from './outside';
import { scratchFolder } from './scratch';

/** Keeps Nx's graph out of the checkout, and Nx in one process. */
export const NX_ENV = {
  PATH: process.env.PATH,
  HOME: scratchFolder(),
  NX_WORKSPACE_DATA_DIRECTORY: scratchFolder(),
  NX_ISOLATE_PLUGINS: 'false',
};

export function runNx(...args) {
  return output(join(REPOSITORY, 'node_modules/.bin/nx'), args, { cwd: REPOSITORY, env: NX_ENV });
}
