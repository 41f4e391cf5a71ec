import { Readable } from 'node:stream';
import { mayPass, retried } from './s3-client';

const MOST_FRUITLESS_REQUESTS = 3;

/**
 * S3 closes a connection whose reader pauses, as one does behind a slow client or PACS, so this asks for the rest.
 * A blob never changes, so the pieces fit.
 */
export async function resumingDownload(openFrom: (position: number) => Promise<Readable>): Promise<Readable> {
  let position = 0;
  // A body may fail before it is read. Reading it then throws the same error.
  const open = async (): Promise<Readable> =>
    (await retried(() => openFrom(position))).on('error', () => undefined);
  let body = await open();

  async function* chunks(): AsyncGenerator<Buffer> {
    for (let fruitless = 0; ; body = await open()) {
      try {
        for await (const chunk of body as AsyncIterable<Buffer>) {
          [position, fruitless] = [position + chunk.length, 0];
          yield chunk;
        }
        return;
      } catch (error) {
        if (stream.destroyed || !mayPass(error) || ++fruitless > MOST_FRUITLESS_REQUESTS) throw error;
      }
    }
  }

  const stream = Readable.from(chunks(), { objectMode: false });
  // A generator that never started does not close what it would have read.
  return stream.once('close', () => body.destroy());
}
