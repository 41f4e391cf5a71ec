import { decodeText, doubtEncoding, formatBytes } from '@larmor/text';
import { accessSync, constants, createReadStream, statSync, type Stats } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { UsageError } from '../terminal/errors';
import { warn } from '../terminal/output';

const CAUSES: Record<string, string> = {
  ENOENT: 'does not exist',
  EACCES: 'cannot be read: permission denied',
};

/** `what` is the flag or argument that named the path. */
export function requireReadable(path: string, what: string): Stats {
  try {
    accessSync(path, constants.R_OK);
    return statSync(path);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    throw new UsageError(`${what}: ${path} ${CAUSES[code] ?? `cannot be read (${code})`}.`);
  }
}

/** A file that a person typed or saved, in whichever encoding. `hint` is for when it does not exist. */
export async function readTextFile(what: string, file: string, limit: number, hint = ''): Promise<string> {
  return textOfFile(what, file, await readSmallFile(what, file, limit, hint));
}

export async function readSmallFile(what: string, file: string, limit: number, hint = ''): Promise<Buffer> {
  const bytes = await buffer(createReadStream(file, { end: limit })).catch(
    ({ code }: NodeJS.ErrnoException) => {
      if (code === 'ENOENT') throw new UsageError(`The ${what} "${file}" does not exist.${hint}`);
      throw new UsageError(
        `The ${what} "${file}" ${code === 'EISDIR' ? 'is a folder' : `cannot be read (${code})`}.`,
      );
    },
  );
  if (bytes.length > limit) throw new UsageError(`${file}: A ${what} may be at most ${formatBytes(limit)}.`);
  return bytes;
}

export function textOfFile(what: string, file: string, bytes: Buffer): string {
  if (bytes.toString('latin1', 0, 4) === 'PK\x03\x04')
    throw new UsageError(`${file}: This is a workbook or another zip file. Save the ${what} as plain text.`);
  // A wrong guess would change a label, or a salt and with it every hash.
  const doubt = doubtEncoding(bytes);
  if (doubt?.mixed)
    throw new UsageError(
      `${file}:${doubt.line}: This line is not UTF-8, though others are. Retype it, and save as UTF-8.`,
    );
  if (doubt)
    warn(
      `${file}:${doubt.line}: This is read as Windows-1252, but looks like another code page. Save it as UTF-8.`,
    );
  return decodeText(bytes);
}
