/** Names the cause, and never echoes a credential. */
export class StorageUrlError extends Error {
  override readonly name = 'StorageUrlError';
}

export type StorageErrorCode = 'not-found' | 'denied' | 'changed' | 'no-space' | 'bad-path' | 'unavailable';

/** Fit to log: it holds no credential and no path, and so no `cause` either, which would hold both. */
export class StorageError extends Error {
  override readonly name = 'StorageError';

  constructor(
    readonly code: StorageErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export function noSuchFile(): StorageError {
  return new StorageError('not-found', 'The storage has no such file.');
}

export function changedWhileRead(): StorageError {
  return new StorageError('changed', 'The file changed while it was being read.');
}

export function endsBeforeRange(): StorageError {
  return new StorageError('changed', 'The file ends before the last byte that was asked for.');
}
