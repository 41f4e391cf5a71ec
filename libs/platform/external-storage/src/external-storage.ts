import type { ByteRange, Content } from '@larmor/storage';
import type { Readable } from 'node:stream';

export type { ByteRange, Content };

export type StorageKind = 'fs' | 's3' | 'gs' | 'az';

export interface StoredObject {
  /** Relative, with `/` between levels. */
  path: string;
  size: number;
  /** As given to `write`, if it was. A listing of S3 has no metadata, so there it is the time of upload. */
  modified: Date;
  /** In a folder, the ctime. */
  created?: Date;
  /** As given to `write`. A folder has nowhere to keep it, and a listing of S3 does not show it. */
  sha256?: string;
  /** A listing reached it through a symbolic link, so it is another file's second name. */
  viaLink?: true;
}

/** Something in a listing that is no readable file. */
export interface ListingProblem {
  path: string;
  problem: string;
  status: 'skipped' | 'failed';
}

export interface WriteOptions {
  /** Verified as the content streams. */
  size?: number;
  /** Verified as the content streams, and kept as metadata. */
  sha256?: string;
  modified?: Date;
}

export interface Written {
  size: number;
  sha256: string;
}

/** A place outside the site that it imports from or exports to. Failures are `StorageError`s. */
export interface ExternalStorage {
  /** In an order that is the same every time, though not the same for every kind. */
  list(options?: { after?: string }): AsyncIterable<StoredObject | ListingProblem>;

  stat(path: string): Promise<StoredObject | undefined>;

  /** Never mixes two versions of a file and never ends early: either is the error `changed`. */
  stream(path: string, range?: ByteRange): Promise<Readable>;

  /** Exactly the range, in memory. */
  read(path: string, range: ByteRange): Promise<Buffer>;

  /** The file appears only when whole and durable. An error thrown by `content` is thrown on as it is. */
  write(path: string, content: Content, options?: WriteOptions): Promise<Written>;

  /** Does nothing if there is no such file. Folders that this leaves empty go too. */
  delete(path: string): Promise<void>;

  /** Renames a folder in one step, to a name that nothing has. A bucket cannot. */
  moveFolder?(from: string, to: string): Promise<void>;

  /** Deletes what killed writers left before the given time. */
  deleteUnfinished(before: Date): Promise<void>;

  /** Rejects, without long retries, unless the access works. Leaves nothing behind. */
  check(access: 'read' | 'write'): Promise<void>;
}
