import { createHash, randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { ContainerClient, StorageSharedKeyCredential, type BlockBlobClient } from '@azure/storage-blob';
import { partsOf } from '@larmor/storage';
import { StorageUrlError } from '../errors';
import { requireCredential } from '../url/credentials';
import type { StorageAddress } from '../url/storage-url';
import type { Bucket, BucketObject, Download, Metadata, Page, PageRequest, Span } from './bucket';
import type { Retry } from './retry';

/** Blocks that are never committed are invisible, and Azure drops them after a week. */
export class AzureBucket implements Bucket {
  private readonly container: ContainerClient;

  constructor(address: StorageAddress) {
    const { account = '', bucket, endpoint } = address;
    const key = requireCredential(address, 'access_key');
    if (!/^[A-Za-z0-9+/]+=*$/.test(key))
      throw new StorageUrlError(
        "access_key must be one of the account's keys, not a SAS or connection string.",
      );
    const service = endpoint?.href.replace(/\/+$/, '') ?? `https://${account}.blob.core.windows.net`;
    this.container = new ContainerClient(
      `${service}/${bucket}`,
      new StorageSharedKeyCredential(account, key),
      {
        retryOptions: { maxTries: 1 },
      },
    );
  }

  keyFault(key: string): string | undefined {
    if (/[\\\p{Cc}]/u.test(key)) return 'has a backslash or a control character, which Azure does not keep';
    return /\.(\/|$)/.test(key) ? 'has a name that ends in a dot, which Azure does not keep' : undefined;
  }

  async page({ prefix, after, token, limit }: PageRequest, abortSignal: AbortSignal): Promise<Page> {
    const pages = this.container
      .listBlobsFlat({ prefix, startFrom: after, includeMetadata: true, abortSignal })
      .byPage({ continuationToken: token, maxPageSize: limit });
    for await (const { segment, continuationToken } of pages) {
      const objects = segment.blobItems.map(({ name, metadata, properties }) =>
        describe(name, { ...properties, metadata }),
      );
      return { objects, next: continuationToken };
    }
    return { objects: [] };
  }

  async head(key: string, abortSignal: AbortSignal): Promise<BucketObject> {
    return describe(key, await this.blob(key).getProperties({ abortSignal }));
  }

  async download(key: string, span: Span | undefined, abortSignal: AbortSignal): Promise<Download> {
    const count = span && span.end - span.start;
    const answer = await this.blob(key).download(span?.start, count, { abortSignal, maxRetryRequests: 0 });
    const { readableStreamBody, etag, contentRange, contentLength } = answer;
    return { body: readableStreamBody as Readable, version: etag, contentRange, contentLength };
  }

  async upload(key: string, content: AsyncIterable<Buffer>, metadata: Metadata, retry: Retry): Promise<void> {
    const blob = this.blob(key);
    const blocks: string[] = [];
    for await (const { number, bytes, isLast } of partsOf(content)) {
      const md5 = createHash('md5').update(bytes).digest();
      if (number === 1 && isLast) {
        const options = { metadata, blobHTTPHeaders: { blobContentMD5: md5 } };
        await retry.run(
          (abortSignal) => blob.upload(bytes, bytes.length, { ...options, abortSignal }),
          bytes.length,
        );
        return;
      }
      // Writers of one name share their uncommitted blocks, so numbered ids could mix two files.
      const id = btoa(randomUUID());
      await retry.run(
        (abortSignal) =>
          blob.stageBlock(id, bytes, bytes.length, { transactionalContentMD5: md5, abortSignal }),
        bytes.length,
      );
      blocks.push(id);
    }
    await retry.run((abortSignal) => blob.commitBlockList(blocks, { metadata, abortSignal }));
  }

  async remove(key: string, abortSignal: AbortSignal): Promise<void> {
    await this.blob(key).delete({ abortSignal });
  }

  private blob(key: string): BlockBlobClient {
    return this.container.getBlockBlobClient(key);
  }
}

interface Properties {
  contentLength?: number;
  lastModified?: Date;
  createdOn?: Date;
  metadata?: Metadata;
}

function describe(
  key: string,
  { contentLength, lastModified, createdOn, metadata }: Properties,
): BucketObject {
  return { key, size: Number(contentLength), uploaded: lastModified as Date, created: createdOn, metadata };
}
