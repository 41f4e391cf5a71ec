// What a gear left in output/. Call only once all of its processes have ended.
import { GEAR_LIMITS, GearError } from '@larmor/gears';
import { UniqueNames } from '@larmor/text';
import { constants, createReadStream } from 'node:fs';
import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { gearFolderIn } from './workspace';

export interface Output {
  name: string;
  open(): Readable;
}

export async function findOutputs(workspace: string): Promise<{ outputs: Output[]; warnings: string[] }> {
  const root = join(gearFolderIn(workspace), 'output');
  for (const folder of [gearFolderIn(workspace), root]) {
    if (!(await lstat(folder).catch(() => undefined))?.isDirectory())
      throw new GearError('The gear removed or replaced its output folder.');
  }
  const outputs: Output[] = [];
  const warnings: string[] = [];
  const names = new UniqueNames();
  let seen = 0;
  // Level by level, so that a file at the top keeps its name.
  for (const queue = ['']; queue.length > 0;) {
    const folder = queue.shift() ?? '';
    const entries = await readdir(join(root, folder), { withFileTypes: true }).catch((error) =>
      Promise.reject(unreadable(folder, error)),
    );
    if ((seen += entries.length) > GEAR_LIMITS.outputs)
      throw new GearError(
        `The gear left more than ${GEAR_LIMITS.outputs} files and folders in output/. Have it zip them.`,
      );
    for (const entry of entries) {
      const path = folder + entry.name;
      if (entry.isDirectory()) {
        queue.push(`${path}/`);
      } else if (entry.isFile()) {
        const name = names.claim(path.replace(/[/\\\p{Cc}]/gu, '_'));
        if (name !== path) warnings.push(`output/${path} is saved as ${name}.`);
        outputs.push({
          name,
          open: () =>
            createReadStream(join(root, path), {
              flags: (constants.O_RDONLY | constants.O_NOFOLLOW) as never,
              highWaterMark: 2 ** 20,
            }),
        });
      } else {
        warnings.push(
          `output/${path} is not saved, because it is ${entry.isSymbolicLink() ? 'a symbolic link' : 'not a regular file'}.`,
        );
      }
    }
  }
  return { outputs, warnings };
}

/** An output's bytes. One that cannot be read is the gear's fault, unlike whatever goes wrong in storing them. */
export async function* readOutput({ name, open }: Output): AsyncGenerator<Buffer> {
  const content = open()[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await content.next().catch((error) => Promise.reject(unreadable(name, error)));
      if (done) return;
      yield value as Buffer;
    }
  } finally {
    await content.return?.();
  }
}

function unreadable(path: string, { code }: NodeJS.ErrnoException): GearError {
  return new GearError(
    `output/${path} cannot be read (${code === 'ENOENT' ? 'its name is not UTF-8' : code}).`,
  );
}
