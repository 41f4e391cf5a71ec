import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { endsEarly, recipeKeyOf } from './blob-keys';
import { JoinedBlobReader } from './joined-blobs';
import type { Journal, JournalRecord } from './journal';

export interface BlobInfo {
  key: string;
  size: number;
  sha256: string;
}

export interface ByteRange {
  offset: number;
  length: number;
}

export interface ListedBlob {
  key: string;
  size: number;
  modified: Date;
}

/** Ends the name of what stands for a blob while it is being written. */
export const UNFINISHED = '.part';

export type Content = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Immutable blobs. A prefix always ends in `/`. */
export abstract class BlobStore {
  private readonly joined = new JoinedBlobReader(this);

  /** Resolves once the blob is durable. If `content` throws, nothing is stored and that error is thrown on. */
  async put(key: string, content: Content): Promise<BlobInfo> {
    const hash = createHash('sha256');
    let size = 0;
    async function* measured(): AsyncGenerator<Buffer> {
      for await (const chunk of content) {
        hash.update(chunk);
        size += chunk.length;
        yield chunk;
      }
    }
    await this.write(key, measured());
    return { key, size, sha256: hash.digest('hex') };
  }

  /** Rejects if there is no such blob. */
  async stream(key: string, range?: ByteRange): Promise<Readable> {
    const recipeKey = recipeKeyOf(key);
    if (!recipeKey) return this.streamStored(key, range);
    return Readable.from(await this.joined.open(recipeKey, range), { objectMode: false });
  }

  /** Exactly the range, in memory; rejects if the blob ends first. */
  async read(key: string, range: ByteRange): Promise<Buffer> {
    const recipeKey = recipeKeyOf(key);
    if (!recipeKey) return this.readStored(key, range);
    const chunks: Buffer[] = [];
    for await (const chunk of await this.joined.open(recipeKey, range)) chunks.push(chunk);
    const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
    if (bytes.length < range.length) throw endsEarly(key, range);
    return bytes;
  }

  /** Does nothing if there is no such blob. */
  abstract delete(key: string): Promise<void>;

  /** Also deletes what interrupted writes left there. */
  abstract deletePrefix(prefix: string): Promise<void>;

  abstract list(prefix: string): AsyncIterable<ListedBlob>;

  /** Deletes what interrupted writes left under the prefix before the given time, or of a blob whose key `isAbandoned`. */
  abstract deleteUnfinished(
    prefix: string,
    before: Date,
    isAbandoned?: (key: string) => boolean,
  ): Promise<void>;

  /** Starts a journal under a prefix of its own. `deletePrefix` removes it. */
  abstract openJournal(prefix: string): Promise<Journal>;

  /** The whole records of a journal that is no longer written to, in order. None if there is no such journal. */
  abstract readJournal(prefix: string): Promise<JournalRecord[]>;

  /** Makes the store's folder or bucket, if it is missing. */
  abstract prepare(): Promise<void>;

  /** Rejects unless the store can be used. */
  abstract ping(): Promise<void>;

  protected abstract streamStored(key: string, range?: ByteRange): Promise<Readable>;

  protected abstract readStored(key: string, range: ByteRange): Promise<Buffer>;

  protected abstract write(key: string, content: AsyncIterable<Buffer>): Promise<void>;
}
