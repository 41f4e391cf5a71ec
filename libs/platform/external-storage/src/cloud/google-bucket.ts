import { createPrivateKey } from 'node:crypto';
import http, { type Agent, type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Readable } from 'node:stream';
import { Storage, type FileMetadata, type GetFilesOptions } from '@google-cloud/storage';
import { StorageUrlError } from '../errors';
import { readServiceAccount } from '../url/credentials';
import type { StorageAddress } from '../url/storage-url';
import { rangeHeader } from './bucket';
import type { Bucket, BucketObject, Download, Metadata, Page, PageRequest, Span } from './bucket';
import { GoogleUpload } from './google-upload';
import type { Retry } from './retry';

/** Bytes move through the SDK's signed requests rather than its streams, which retry in ways of their own. */
export class GoogleBucket implements Bucket {
  private readonly storage: Storage;
  private readonly name: string;

  constructor(address: StorageAddress) {
    const credentials = readServiceAccount(address);
    try {
      createPrivateKey(credentials.private_key);
    } catch {
      throw new StorageUrlError('The private_key in application_credentials is damaged.');
    }
    this.name = address.bucket ?? '';
    this.storage = new Storage({
      credentials,
      // No request here needs a project, but without one the SDK asks gcloud and the metadata server.
      projectId: 'unused',
      apiEndpoint: address.endpoint?.origin,
      useAuthWithCustomEndpoint: true,
      retryOptions: { autoRetry: false },
    });
    // A private cloud gets a token signed here, so that nothing is sent to Google on its behalf.
    const host = new URL(this.storage.apiEndpoint).hostname;
    this.storage.authClient.useJWTAccessWithScope = !host.endsWith('.googleapis.com');
  }

  keyFault(key: string): string | undefined {
    return /[\r\n]/.test(key) ? 'has a line break, which Google Cloud Storage does not accept' : undefined;
  }

  async page({ prefix, after, token, limit }: PageRequest): Promise<Page> {
    const [files, next] = await this.storage.bucket(this.name).getFiles({
      ...{ prefix, maxResults: limit, autoPaginate: false },
      ...(after && { startOffset: after }),
      ...(token && { pageToken: token }),
    });
    const objects = files.map(({ metadata }) => describe(metadata));
    return { objects, next: (next as GetFilesOptions | null)?.pageToken };
  }

  async head(key: string): Promise<BucketObject> {
    const [metadata] = await this.storage.bucket(this.name).file(key).getMetadata();
    return describe(metadata);
  }

  async download(key: string, span: Span | undefined, signal: AbortSignal): Promise<Download> {
    const { data, headers } = await this.storage.authClient.request<Readable>({
      url: `${this.objectsUrl('download')}/${encodeURIComponent(key)}?alt=media`,
      // Otherwise an object stored as gzip is unpacked on the way, and its size and ranges mean nothing.
      headers: { ...rangeHeader(span), 'accept-encoding': 'gzip' },
      responseType: 'stream',
      // The SDK's own fetch neither reports a dropped connection nor closes an abandoned one.
      adapter: async (config) => {
        const url = new URL(config.url ?? '');
        const options = { headers: config.headers, agent: config.agent as Agent | undefined, signal };
        const body = await new Promise<IncomingMessage>((resolve, reject) =>
          (url.protocol === 'https:' ? https : http).get(url, options, resolve).on('error', reject),
        );
        const { statusCode: status = 0, headers } = body;
        return {
          config,
          status,
          statusText: '',
          headers,
          data: body as never,
          request: { responseURL: url.href },
        };
      },
    });
    return {
      body: data,
      version: headers['x-goog-generation'],
      contentRange: headers['content-range'],
      contentLength: headers['x-goog-stored-content-length'] ?? headers['content-length'],
    };
  }

  upload(key: string, content: AsyncIterable<Buffer>, metadata: Metadata, retry: Retry): Promise<void> {
    return new GoogleUpload(this.storage.authClient, this.objectsUrl('upload'), retry).write(
      key,
      content,
      metadata,
    );
  }

  async remove(key: string): Promise<void> {
    await this.storage.bucket(this.name).file(key).delete();
  }

  private objectsUrl(use: 'upload' | 'download'): string {
    return `${this.storage.apiEndpoint}/${use}/storage/v1/b/${this.name}/o`;
  }
}

function describe({ name = '', size, timeCreated = '', metadata }: FileMetadata): BucketObject {
  // Content never changes in place, while `updated` moves with each change of metadata or storage class.
  const uploaded = new Date(timeCreated);
  return { key: name, size: Number(size ?? 0), uploaded, created: uploaded, metadata: metadata as Metadata };
}
