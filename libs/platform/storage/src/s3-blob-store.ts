import { inParallel } from '@larmor/concurrency';
import type { S3Config } from '@larmor/config';
import { log } from '@larmor/telemetry';
import type { Client } from 'minio';
import { Readable } from 'node:stream';
import { endsEarly } from './blob-keys';
import { BlobStore, UNFINISHED, type ByteRange, type ListedBlob } from './blob-store';
import type { Journal, JournalRecord } from './journal';
import { codeOf, retried, s3Client } from './s3-client';
import { resumingDownload } from './s3-download';
import { S3Upload } from './s3-upload';

/** One request each, since not every store has DeleteObjects. A journal has an object for each instance. */
const DELETES_AT_ONCE = 16;

export class S3BlobStore extends BlobStore {
  private readonly client: Client;
  private readonly bucket: string;

  constructor(private readonly config: S3Config) {
    super();
    this.client = s3Client(config);
    this.bucket = config.bucket;
  }

  protected streamStored(key: string, range?: ByteRange): Promise<Readable> {
    return resumingDownload((done) =>
      this.open(key, (range?.offset ?? 0) + done, range && range.length - done),
    );
  }

  protected readStored(key: string, range: ByteRange): Promise<Buffer> {
    return retried(async () => {
      const bytes = Buffer.concat(await (await this.open(key, range.offset, range.length)).toArray());
      if (bytes.length !== range.length) throw endsEarly(key, range);
      return bytes;
    });
  }

  delete(key: string): Promise<void> {
    return retried(() => this.client.removeObject(this.bucket, key));
  }

  deletePrefix(prefix: string): Promise<void> {
    return inParallel(this.walk(prefix), DELETES_AT_ONCE, ({ key }) =>
      key.endsWith(UNFINISHED) ? this.abortUpload(key) : this.delete(key),
    );
  }

  async *list(prefix: string): AsyncGenerator<ListedBlob> {
    for await (const blob of this.walk(prefix)) if (!blob.key.endsWith(UNFINISHED)) yield blob;
  }

  async deleteUnfinished(
    prefix: string,
    before: Date,
    isAbandoned?: (key: string) => boolean,
  ): Promise<void> {
    for await (const { key, modified } of this.walk(prefix)) {
      if (key.endsWith(UNFINISHED) && (modified < before || isAbandoned?.(key.slice(0, -UNFINISHED.length))))
        await this.abortUpload(key);
    }
  }

  /** An object cannot grow, so each record is one, named so that a listing is in their order. */
  async openJournal(prefix: string): Promise<Journal> {
    let count = 0;
    return {
      append: (content) =>
        new S3Upload(this.client, this.bucket, prefix + String(count++).padStart(9, '0')).write(
          Readable.from(content, { highWaterMark: 1 }),
        ),
      close: async () => undefined,
    };
  }

  async readJournal(prefix: string): Promise<JournalRecord[]> {
    const records: JournalRecord[] = [];
    for await (const { key, size } of this.walk(prefix))
      if (!key.endsWith(UNFINISHED)) records.push({ key, offset: 0, length: size });
    return records;
  }

  async prepare(): Promise<void> {
    if (await this.client.bucketExists(this.bucket)) return this.warnOfVersioning();
    await this.client.makeBucket(this.bucket, this.config.region).catch(async (error) => {
      // Another migration may have made it meanwhile.
      if (!codeOf(error).startsWith('BucketAlready') || !(await this.client.bucketExists(this.bucket)))
        throw error;
    });
  }

  async ping(): Promise<void> {
    if (!(await this.client.bucketExists(this.bucket)))
      throw new Error('The bucket does not exist. "larmor admin migrate" makes it.');
  }

  protected write(key: string, content: AsyncIterable<Buffer>): Promise<void> {
    return new S3Upload(this.client, this.bucket, key).write(content);
  }

  private async open(key: string, offset: number, length?: number): Promise<Readable> {
    // To the client, a length of zero means all the rest.
    if (length === 0) return Readable.from([]);
    return this.client.getPartialObject(this.bucket, key, offset, length);
  }

  private abortUpload(marker: string): Promise<void> {
    return new S3Upload(this.client, this.bucket, marker.slice(0, -UNFINISHED.length)).abort();
  }

  private async *walk(prefix: string): AsyncGenerator<ListedBlob> {
    for (let token = '', more = true; more;) {
      const page = await retried(() =>
        this.client.listObjectsV2Query(this.bucket, prefix, token, '', 1000, ''),
      );
      for (const { name, lastModified, size } of page.objects) {
        // Some stores list an empty folder as an object.
        if (name && !name.endsWith('/')) yield { key: name, modified: lastModified, size };
      }
      [token, more] = [page.nextContinuationToken, page.isTruncated];
    }
  }

  private async warnOfVersioning(): Promise<void> {
    // Not every store or key can answer this.
    const versioning = await this.client.getBucketVersioning(this.bucket).catch(() => undefined);
    if (versioning?.Status === 'Enabled')
      log.warn(
        'the bucket keeps versions, so deleted uploads stay in it unless a lifecycle rule expires them',
      );
  }
}
