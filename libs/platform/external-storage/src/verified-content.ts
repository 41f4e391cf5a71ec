import { createHash } from 'node:crypto';
import { StorageError } from './errors';
import type { Content, WriteOptions, Written } from './external-storage';

/** Content on its way into a storage. It throws rather than ends if it is not what was promised. */
export class VerifiedContent implements AsyncIterable<Buffer> {
  private readonly hash = createHash('sha256');
  private failure?: { error: unknown };
  readonly written: Written = { size: 0, sha256: '' };

  constructor(
    private readonly content: Content,
    private readonly expected: WriteOptions,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    const { written, expected } = this;
    try {
      for await (const chunk of this.content) {
        written.size += chunk.length;
        if (written.size > (expected.size ?? Infinity)) break;
        this.hash.update(chunk);
        yield chunk;
      }
    } catch (error) {
      this.failure = { error };
      throw error;
    }
    if (written.size !== (expected.size ?? written.size))
      throw new StorageError(
        'changed',
        `The content is not the ${expected.size} bytes long that it should be.`,
      );
    written.sha256 = this.hash.digest('hex');
    if (written.sha256 !== (expected.sha256?.toLowerCase() ?? written.sha256))
      throw new StorageError('changed', 'The content does not match its checksum.');
  }

  /** A source's own ENOENT or ECONNRESET must not be mistaken for the storage's. */
  threw(error: unknown): boolean {
    return this.failure !== undefined && this.failure.error === error;
  }
}
