// Writes content of unknown length to S3, holding two parts in memory.
import type { Client } from 'minio';
import { createHash } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { UNFINISHED } from './blob-store';
import { partsOf, type Part } from './parts';
import { codeOf, retried } from './s3-client';

export interface S3UploadOptions {
  headers?: Record<string, string>;
  /** For a bucket in which KEY.part may be someone's file. It holds the id, a line break and the key. */
  marker?: string;
  /** `bytes` is how much the store has to work through. */
  retry?: <T>(request: () => Promise<T>, bytes?: number) => Promise<T>;
}

/**
 * While a multipart upload is open, the object KEY.part holds its id. That is how an interrupted one is found
 * again, because MinIO does not list open uploads by prefix.
 */
export class S3Upload {
  private id?: string;
  private readonly sent: { part: number; etag: string }[] = [];
  private readonly marker: string;
  private readonly retry: NonNullable<S3UploadOptions['retry']>;

  constructor(
    private readonly client: Client,
    private readonly bucket: string,
    private readonly key: string,
    private readonly options: S3UploadOptions = {},
  ) {
    this.marker = options.marker ?? key + UNFINISHED;
    this.retry = options.retry ?? retried;
  }

  async write(content: AsyncIterable<Buffer>): Promise<void> {
    const { client, bucket, key } = this;
    let size = 0;
    let sending: Promise<void> | undefined;
    try {
      for await (const part of partsOf(content)) {
        size += part.bytes.length;
        if (part.number === 1 && part.isLast)
          return void (await this.retry(
            () => client.putObject(bucket, key, part.bytes, size, this.options.headers),
            size,
          ));
        await sending;
        sending = this.send(part);
        // Its failure is met at the next await, and must not count as unhandled until then.
        sending.catch(() => undefined);
      }
      await sending;
      await this.retry(() => this.complete(), size);
    } catch (error) {
      await Promise.allSettled([sending]);
      // If the store is down, the marker stays for `deletePrefix` or the garbage collector.
      if (this.id) await this.abort().catch(() => undefined);
      throw error;
    }
    await this.removeMarker();
  }

  /** Also that of another process, which may have died. */
  async abort(knownId = this.id): Promise<void> {
    const { client, bucket, key } = this;
    try {
      const id = knownId ?? (await this.retry(async () => text(await client.getObject(bucket, this.marker))));
      await this.retry(() => client.abortMultipartUpload(bucket, key, encodeURIComponent(id)));
    } catch (error) {
      if (!['NoSuchKey', 'NoSuchUpload'].includes(codeOf(error))) throw error;
    }
    await this.removeMarker();
  }

  private async send({ number: partNumber, bytes }: Part): Promise<void> {
    const uploadID = encodeURIComponent(this.id ?? (await this.begin()));
    // Over TLS the client does not sign the bytes, so nothing else checks them. Object Lock also demands this.
    const headers = this.client.enableSHA256 ? {} : { 'content-md5': md5Of(bytes).toString('base64') };
    const part = { bucketName: this.bucket, objectName: this.key, uploadID, partNumber, headers };
    this.sent.push(await this.retry(() => this.client.uploadPart(part, bytes), bytes.length));
  }

  private async begin(): Promise<string> {
    const { client, bucket, key } = this;
    const id = (this.id = await this.retry(() =>
      client.initiateNewMultipartUpload(bucket, key, { ...this.options.headers }),
    ));
    const note = this.options.marker ? `${id}\n${key}` : id;
    await this.retry(() => client.putObject(bucket, this.marker, Buffer.from(note)));
    return id;
  }

  private async complete(): Promise<void> {
    try {
      await this.client.completeMultipartUpload(this.bucket, this.key, this.id ?? '', this.sent);
    } catch (thrown) {
      // S3 answers 200 before it has joined the parts. The client throws a later failure as bare XML fields.
      const { Code: code } = Object(thrown) as { Code?: string };
      const error = code
        ? Object.assign(new Error('The S3 store could not join the parts.'), { code })
        : thrown;
      if (codeOf(error) !== 'NoSuchUpload' || !(await this.isStored())) throw error;
    }
  }

  /** Whether an earlier request, whose answer was lost, made the object from these very parts. */
  private async isStored(): Promise<boolean> {
    const digests = Buffer.from(this.sent.map(({ etag }) => etag).join(''), 'hex');
    const stored = await this.client.statObject(this.bucket, this.key).catch(() => undefined);
    return stored?.etag === `${md5Of(digests).toString('hex')}-${this.sent.length}`;
  }

  private removeMarker(): Promise<void> {
    return this.retry(() => this.client.removeObject(this.bucket, this.marker));
  }
}

function md5Of(bytes: Buffer): Buffer {
  return createHash('md5').update(bytes).digest();
}
