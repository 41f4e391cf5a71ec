import { createHash } from 'node:crypto';
import type { FileMetadata, Storage } from '@google-cloud/storage';
import { partsOf } from '@larmor/storage';
import { StorageError } from '../errors';
import type { Metadata } from './bucket';
import { networkFault } from './faults';
import { BRIEFLY, type Retry } from './retry';

const INCOMPLETE = 308;

/** A resumable upload. It is invisible until its last part, and Google drops an idle one after a week. */
export class GoogleUpload {
  private session?: string;
  private stored = 0;

  constructor(
    private readonly client: Storage['authClient'],
    private readonly objectsUrl: string,
    private readonly retry: Retry,
  ) {}

  async write(name: string, content: AsyncIterable<Buffer>, metadata: Metadata): Promise<void> {
    const hash = createHash('md5');
    try {
      for await (const { bytes, isLast } of partsOf(content)) {
        this.session ??= await this.retry.run((signal) => this.begin(name, metadata, signal));
        hash.update(bytes);
        const [start, md5] = [this.stored, isLast ? hash.digest('base64') : undefined];
        await this.retry.run((signal) => this.send(bytes, start, md5, signal), bytes.length);
      }
    } catch (error) {
      await this.cancel();
      throw error;
    }
  }

  private async begin(name: string, metadata: Metadata, signal: AbortSignal): Promise<string> {
    const { headers } = await this.client.request({
      ...{ method: 'POST', url: `${this.objectsUrl}?uploadType=resumable`, signal },
      data: { name, metadata, contentType: 'application/octet-stream' },
    });
    // Only the id is taken from the answer, so the bytes and the token go to no other host.
    return this.objectsUrl + new URL(headers.location).search;
  }

  /** Sending a part twice is safe: bytes at an offset that is already stored are ignored. */
  private async send(
    part: Buffer,
    start: number,
    md5: string | undefined,
    signal: AbortSignal,
  ): Promise<void> {
    const end = start + part.length;
    do {
      const from = this.stored;
      const range = `bytes ${from < end ? `${from}-${end - 1}` : '*'}/${md5 ? end : '*'}`;
      const { status, headers, data } = await this.client.request<FileMetadata>({
        ...{ method: 'PUT', url: this.session, body: part.subarray(from - start), signal },
        headers: { 'content-range': range, ...(md5 && { 'x-goog-hash': `md5=${md5}` }) },
        validateStatus: (status) => status === INCOMPLETE || status === 200 || status === 201,
      });
      if (status !== INCOMPLETE) {
        if (md5 && Number(data.size ?? 0) === end && (data.md5Hash ?? md5) === md5) return;
        throw new StorageError('changed', 'The storage kept other bytes than were sent.');
      }
      // The service may keep less than it was sent.
      const stored = Number(/-(\d+)$/.exec(headers.range ?? '')?.[1] ?? -1) + 1;
      if (stored <= from || stored > end) throw networkFault('ECONNRESET');
      this.stored = stored;
    } while (md5 || this.stored < end);
  }

  private async cancel(): Promise<void> {
    if (!this.session) return;
    // Success is status 499, so any answer will do.
    await BRIEFLY.inTime((signal) =>
      this.client.request({ method: 'DELETE', url: this.session, signal }),
    ).catch(() => undefined);
  }
}
