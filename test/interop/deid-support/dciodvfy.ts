// Compares what dicom3tools' validator says of files before and after.
import { join } from 'node:path';
import { execute } from './outside';

/** A file's errors, each with the path of its element, and without the value that it quotes. */
async function errorsOf(file) {
  const { stderr, code } = await execute('dciodvfy', ['-new', file]).catch((error) => error);
  if (typeof code === 'string') throw new Error(`dciodvfy cannot be run: ${code}`);
  return (stderr.match(/^Error.*/gm) ?? []).map((line) => line.replace(/ = (<.*?>|\(.*?\))|\[\d+\]/g, ''));
}

/** The errors that an output has and its source has not, each with the first file that shows it. */
export async function newErrors(source, outputs, paths) {
  const added = {};
  for (const path of paths) {
    const [before, ...afters] = await Promise.all(
      [source, ...outputs].map((folder) => errorsOf(join(folder, path))),
    );
    for (const error of afters.flat()) if (!before.includes(error)) added[error] ??= path;
  }
  return added;
}
