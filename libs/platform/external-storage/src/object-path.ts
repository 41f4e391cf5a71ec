import { randomUUID } from 'node:crypto';
import { StorageError } from './errors';
import type { ByteRange } from './external-storage';

const UNFINISHED = /(^|\/)\.larmor-[0-9a-f-]{36}\.part$/;

export function newUnfinishedName(): string {
  return `.larmor-${randomUUID()}.part`;
}

export function isUnfinished(path: string): boolean {
  return UNFINISHED.test(path);
}

/** Why a path could name something other than it seems to, if it could. */
export function pathFault(path: string): string | undefined {
  if (path.includes('\0')) return 'has a NUL character';
  if (/\p{Surrogate}/u.test(path)) return 'is not valid Unicode';
  const levels = path.split('/');
  if (levels.includes('..') || levels.includes('.')) return 'has "." or ".." as a level';
  if (levels.includes('')) return 'has an empty level';
  return undefined;
}

export function checkPath(path: string): void {
  const fault = pathFault(path);
  if (fault) throw new StorageError('bad-path', `The path ${fault}.`);
}

export function checkNewPath(path: string): void {
  if (isUnfinished(path)) throw new StorageError('bad-path', 'That name is kept for unfinished files.');
}

export function withoutEmptyLevels(path: string): string {
  return path
    .split('/')
    .filter((level) => level !== '' && level !== '.')
    .join('/');
}

/** A sub-folder as a user types it, with no slash at either end. */
export function cleanPrefix(prefix = ''): string {
  const clean = withoutEmptyLevels(prefix);
  const fault = clean && pathFault(clean);
  if (fault) throw new StorageError('bad-path', `The prefix ${fault}. It must stay inside the storage.`);
  return clean;
}

export function joinPath(...paths: string[]): string {
  return paths.filter(Boolean).join('/');
}

export function checkRange({ offset, length }: ByteRange): void {
  if (![offset, length].every((count) => Number.isSafeInteger(count) && count >= 0))
    throw new RangeError('The offset and length of a range are whole numbers, 0 or more.');
}
