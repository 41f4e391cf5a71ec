import { StorageError, type StorageErrorCode } from '../errors';

const CAUSES: Record<string, [StorageErrorCode, string]> = {
  ENOENT: ['not-found', 'The storage has no such file or folder.'],
  EACCES: ['denied', 'Permission is denied.'],
  EPERM: ['denied', 'Permission is denied.'],
  EROFS: ['denied', 'The file system is read-only.'],
  ENOSPC: ['no-space', 'The disk is full.'],
  EDQUOT: ['no-space', 'The disk quota is used up.'],
  EFBIG: ['no-space', 'The file is larger than the file system allows.'],
  ENAMETOOLONG: ['bad-path', 'The path, or a name in it, is too long for the file system.'],
  ENOTDIR: ['bad-path', 'A file is where the path needs a folder.'],
  EISDIR: ['bad-path', 'A folder has that name.'],
  ELOOP: ['bad-path', 'The path is a loop of symbolic links.'],
  EILSEQ: ['bad-path', 'The file system does not accept a character in the path.'],
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Node's own messages hold the path, which may hold a patient's name. */
export function fromSystem(error: unknown): StorageError {
  if (error instanceof StorageError) return error;
  const code = codeOf(error) ?? 'an unknown error';
  return new StorageError(...(CAUSES[code] ?? ['unavailable', `The file system answered with ${code}.`]));
}

export function throwFromSystem(error: unknown): never {
  throw fromSystem(error);
}

export function ifMissing(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
  return undefined;
}
