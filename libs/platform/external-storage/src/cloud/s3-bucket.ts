import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import type { loadS3 } from '@larmor/storage';
import type { Client } from 'minio';
import { newUnfinishedName, pathFault } from '../object-path';
import { requireCredential } from '../url/credentials';
import type { StorageAddress } from '../url/storage-url';
import { rangeHeader } from './bucket';
import type { Bucket, BucketObject, Download, Metadata, Page, PageRequest, Span } from './bucket';
import type { Retry } from './retry';
import { listingQuery, parseListing } from './s3-listing';

type S3 = Awaited<ReturnType<typeof loadS3>>;

const MAX_MARKER_BYTES = 4096;
const HEAD_STATUSES = [200, 301, 307, 400, 403, 404];

export class S3Bucket implements Bucket {
  private readonly clientIn: (region: string) => Client;
  private client?: Client;
  private readonly name: string;

  /** Markers of open uploads are kept directly under `prefix`. */
  constructor(
    private readonly s3: S3,
    address: StorageAddress,
    private readonly prefix: string,
  ) {
    this.name = address.bucket ?? '';
    const access = {
      endpoint: address.endpoint?.origin ?? 'https://s3.amazonaws.com',
      accessKeyId: requireCredential(address, 'access_key_id'),
      secretAccessKey: requireCredential(address, 'secret_access_key'),
    };
    this.clientIn = (region) => s3.s3Client({ ...access, region });
    if (address.parameters.region) this.client = this.clientIn(address.parameters.region);
  }

  /** SeaweedFS reads a backslash as a slash. */
  keyFault(key: string): string | undefined {
    return pathFault(key.replaceAll('\\', '/'));
  }

  async page(request: PageRequest): Promise<Page> {
    return parseListing(await text(await this.get({ query: listingQuery(request) })));
  }

  async head(key: string): Promise<BucketObject> {
    const { size, lastModified, metaData } = await (await this.located()).statObject(this.name, key);
    return { key, size, uploaded: lastModified, metadata: metaData };
  }

  async download(key: string, span: Span | undefined): Promise<Download> {
    const body = await this.get({ objectName: key, headers: rangeHeader(span) });
    const { etag, 'content-range': contentRange, 'content-length': contentLength } = body.headers;
    return { body, version: etag, contentRange, contentLength };
  }

  async upload(key: string, content: AsyncIterable<Buffer>, metadata: Metadata, retry: Retry): Promise<void> {
    const named = Object.entries(metadata).map(([name, value]) => [`x-amz-meta-${name}`, value]);
    const upload = new this.s3.S3Upload(await retry.run(() => this.located()), this.name, key, {
      headers: Object.fromEntries(named),
      marker: this.prefix + newUnfinishedName(),
      retry: retry.run.bind(retry),
    });
    await upload.write(content);
  }

  async remove(key: string): Promise<void> {
    await (await this.located()).removeObject(this.name, key);
  }

  async abandon({ key: marker, size }: BucketObject, retry: Retry): Promise<void> {
    if (size > MAX_MARKER_BYTES) return;
    const note = await retry.run(async () => text(await this.get({ objectName: marker })));
    const [, id, key] = /^(.+?)\n(.+)$/s.exec(note) ?? [];
    if (!key?.startsWith(this.prefix)) return;
    const options = { marker, retry: retry.run.bind(retry) };
    await new this.s3.S3Upload(await this.located(), this.name, key, options).abort(id);
  }

  private async get(request: {
    objectName?: string;
    query?: string;
    headers?: Metadata;
  }): Promise<IncomingMessage> {
    const client = await this.located();
    return client.makeRequestAsync({ method: 'GET', bucketName: this.name, ...request }, '', [200, 206]);
  }

  /** Left to itself, the client asks for the bucket's region again after every missing key. */
  private async located(): Promise<Client> {
    return (this.client ??= this.clientIn(await this.findRegion()));
  }

  /** HeadBucket names the region even as it refuses, where GetBucketLocation takes a permission of its own. */
  private async findRegion(): Promise<string> {
    const client = this.clientIn('');
    const request = { method: 'HEAD', bucketName: this.name };
    const { headers } = await client.makeRequestAsyncOmit(request, '', HEAD_STATUSES, 'us-east-1');
    const named = /^[\w-]+$/.exec(String(headers['x-amz-bucket-region'] ?? ''))?.[0];
    return named ?? client.getBucketRegionAsync(this.name);
  }
}
