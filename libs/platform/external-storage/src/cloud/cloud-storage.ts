import { Readable } from 'node:stream';
import { noSuchFile, StorageError } from '../errors';
import type {
  ByteRange,
  Content,
  ExternalStorage,
  ListingProblem,
  StoredObject,
  WriteOptions,
  Written,
} from '../external-storage';
import { checkNewPath, checkRange, isUnfinished, newUnfinishedName, pathFault } from '../object-path';
import { VerifiedContent } from '../verified-content';
import { toMetadata, toStoredObject, type Bucket, type BucketObject } from './bucket';
import { download } from './download';
import { fromBucket, fromCloud, isMissing } from './faults';
import { BRIEFLY, PATIENTLY, type Retry } from './retry';

const PAGE_SIZE = 1000;
const MAX_KEY_BYTES = 1024;

export class CloudStorage implements ExternalStorage {
  /** `prefix` is empty or ends in `/`. */
  constructor(
    private readonly bucket: Bucket,
    private readonly prefix: string,
  ) {}

  async *list({ after }: { after?: string } = {}): AsyncGenerator<StoredObject | ListingProblem> {
    for await (const object of this.walk(after ? this.prefix + after : undefined)) {
      const path = object.key.slice(this.prefix.length);
      if (path === after || isFolderMarker(object) || isUnfinished(path)) continue;
      const fault = this.faultOf(path);
      yield fault ? { path, problem: `The path ${fault}.`, status: 'failed' } : toStoredObject(path, object);
    }
  }

  async stat(path: string): Promise<StoredObject | undefined> {
    const key = this.keyOf(path);
    const object = await PATIENTLY.run((signal) => this.bucket.head(key, signal)).catch(ifMissing);
    return object && !isFolderMarker(object) ? toStoredObject(path, object) : undefined;
  }

  async stream(path: string, range?: ByteRange): Promise<Readable> {
    if (range) checkRange(range);
    if (range?.length !== 0) return download(this.bucket, this.keyOf(path), PATIENTLY, range);
    // HTTP has no way to ask for an empty range.
    if (!(await this.stat(path))) throw noSuchFile();
    return Readable.from([], { objectMode: false });
  }

  async read(path: string, range: ByteRange): Promise<Buffer> {
    return Buffer.concat(await (await this.stream(path, range)).toArray());
  }

  async write(path: string, content: Content, options: WriteOptions = {}): Promise<Written> {
    checkNewPath(path);
    if ((this.prefix + path).includes('\\'))
      throw new StorageError('bad-path', 'The path has a backslash, which some stores turn into a slash.');
    return this.upload(this.keyOf(path), content, options, PATIENTLY);
  }

  async delete(path: string): Promise<void> {
    await this.remove(this.keyOf(path), PATIENTLY);
  }

  async deleteUnfinished(before: Date): Promise<void> {
    for await (const object of this.walk()) {
      if (!isUnfinished(object.key) || object.uploaded >= before) continue;
      await this.bucket.abandon?.(object, PATIENTLY).catch(ifMissing);
      await this.remove(object.key, PATIENTLY);
    }
  }

  async check(access: 'read' | 'write'): Promise<void> {
    const { bucket, prefix } = this;
    const page = await BRIEFLY.run((signal) => bucket.page({ prefix, limit: 10 }, signal)).catch(
      throwFromBucket,
    );
    // Leave to list is not leave to read.
    const sample = page.objects.find(({ key, size }) => size > 0 && !this.faultOf(key.slice(prefix.length)));
    if (sample) await BRIEFLY.run((signal) => bucket.head(sample.key, signal)).catch(ifMissing);
    if (access === 'read') return;
    const probe = this.keyOf(newUnfinishedName());
    await this.upload(probe, [], {}, BRIEFLY);
    await this.remove(probe, BRIEFLY);
  }

  private async *walk(after?: string): AsyncGenerator<BucketObject> {
    let token: string | undefined;
    do {
      const request = { prefix: this.prefix, after, token, limit: PAGE_SIZE };
      const page = await PATIENTLY.run((signal) => this.bucket.page(request, signal)).catch(throwFromBucket);
      yield* page.objects;
      token = page.next;
    } while (token);
  }

  private async upload(key: string, content: Content, options: WriteOptions, retry: Retry): Promise<Written> {
    const verified = new VerifiedContent(content, options);
    try {
      await this.bucket.upload(key, verified, toMetadata(options), retry);
      return verified.written;
    } catch (error) {
      throw verified.threw(error) ? error : fromBucket(error);
    }
  }

  private async remove(key: string, retry: Retry): Promise<void> {
    await retry.run((signal) => this.bucket.remove(key, signal)).catch(ifMissing);
  }

  private keyOf(path: string): string {
    const fault = this.faultOf(path);
    if (fault) throw new StorageError('bad-path', `The path ${fault}.`);
    return this.prefix + path;
  }

  private faultOf(path: string): string | undefined {
    const key = this.prefix + path;
    if (Buffer.byteLength(key) > MAX_KEY_BYTES) return `is over ${MAX_KEY_BYTES} bytes long, with its prefix`;
    return pathFault(path) ?? this.bucket.keyFault?.(key);
  }
}

/** As consoles, Hadoop and Azure's hierarchical namespace make them. */
function isFolderMarker({ key, size, metadata }: BucketObject): boolean {
  return size === 0 && (/(\/|_\$folder\$)$/.test(key) || metadata?.hdi_isfolder === 'true');
}

function ifMissing(error: unknown): undefined {
  if (!isMissing(error)) throw fromCloud(error);
  return undefined;
}

function throwFromBucket(error: unknown): never {
  throw fromBucket(error);
}
