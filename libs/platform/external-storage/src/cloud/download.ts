import { Readable } from 'node:stream';
import { changedWhileRead, endsBeforeRange, StorageError } from '../errors';
import type { ByteRange } from '../external-storage';
import type { Bucket, Download, Span } from './bucket';
import { fromCloud, isMissing, isPastTheEnd, networkFault } from './faults';
import type { Retry } from './retry';

interface Answer extends Download {
  /** Where in the object the body starts. A server is free to ignore a range. */
  start: number;
  objectSize: number;
}

/** A stream that asks again for the rest when its connection drops, as long as the object is the same. */
export async function download(
  bucket: Bucket,
  key: string,
  retry: Retry,
  range?: ByteRange,
): Promise<Readable> {
  const request = async (span: Span | undefined, signal: AbortSignal): Promise<Answer> =>
    measured(await bucket.download(key, span, signal));

  const span = range && { start: range.offset, end: range.offset + range.length };
  const first = await retry
    .run((signal) => request(span, signal))
    .catch((error) => Promise.reject(isPastTheEnd(error) ? endsBeforeRange() : fromCloud(error)));
  const end = span?.end ?? first.objectSize;
  if (end > first.objectSize) {
    first.body.destroy();
    throw endsBeforeRange();
  }

  let answer: Answer | undefined = first;
  let position = span?.start ?? 0;

  async function* chunks(): AsyncGenerator<Buffer> {
    for (let failures = 0; ; failures++) {
      try {
        answer ??= await retry.inTime((signal) => request({ start: position, end }, signal));
        if (answer.version !== first.version || answer.objectSize !== first.objectSize)
          throw changedWhileRead();
        if (answer.start > position)
          throw new StorageError('unavailable', 'The storage sent the wrong range.');
        const body: AsyncIterator<Buffer> = answer.body[Symbol.asyncIterator]();
        // Read to its end where it has one, so that the connection can be used again.
        for (let at = answer.start; at <= end;) {
          const { done, value } = await retry.inTime(() => body.next());
          if (done) break;
          const wanted = value.subarray(position - at, end - at);
          at += value.length;
          if (wanted.length === 0) continue;
          [position, failures] = [position + wanted.length, 0];
          yield wanted;
        }
        if (position === end) return;
        throw networkFault('ECONNRESET');
      } catch (error) {
        if (position === end || stream.destroyed) return;
        if (isMissing(error) || isPastTheEnd(error)) throw changedWhileRead();
        await retry.waitOrThrow(error, failures).catch(() => Promise.reject(fromCloud(error)));
      } finally {
        answer?.body.destroy();
        answer = undefined;
      }
    }
  }

  const stream = Readable.from(chunks(), { objectMode: false });
  // A generator that never started does not run its `finally`.
  return stream.once('close', () => first.body.destroy());
}

function measured(answer: Download): Answer {
  // It may fail before anyone reads it. Reading then throws the same error.
  answer.body.on('error', () => undefined);
  const [, start = 0, size = answer.contentLength] = /(\d+)-\d+\/(\d+)/.exec(answer.contentRange ?? '') ?? [];
  if (Number.isSafeInteger(Number(size)))
    return { ...answer, start: Number(start), objectSize: Number(size) };
  answer.body.destroy();
  throw new StorageError('unavailable', 'The storage did not say how long the file is.');
}
