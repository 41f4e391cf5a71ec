/** Takes bytes from a stream only as they are asked for, which is what slows a sender down. */
export class ChunkReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  /** `cutShort` makes the error for a stream that ends, or fails, while bytes are wanted. */
  constructor(
    source: AsyncIterable<Buffer>,
    private readonly cutShort: (cause?: unknown) => Error,
  ) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  /** At least one byte, without copying. */
  async some(most = Infinity): Promise<Buffer> {
    while (this.held.length === 0) {
      const next = await this.chunks.next().catch((error) => Promise.reject(this.cutShort(error)));
      if (next.done) throw this.cutShort();
      this.held = next.value;
    }
    const taken = this.held.subarray(0, Math.min(most, this.held.length));
    this.held = this.held.subarray(taken.length);
    return taken;
  }

  async exactly(length: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (let missing = length; missing > 0; missing -= pieces.at(-1)!.length)
      pieces.push(await this.some(missing));
    return pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces, length);
  }

  putBack(bytes: Buffer): void {
    this.held = this.held.length === 0 ? bytes : Buffer.concat([bytes, this.held]);
  }
}
