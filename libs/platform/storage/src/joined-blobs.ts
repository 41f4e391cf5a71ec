// A blob that grows without being copied. Its key names a small stored blob, the recipe, which lists the parts that
// its bytes lie in and holds its ending. A longer blob has the same parts and more, and an ending of its own.
import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import { endsEarly, JOINED_PREFIX, newBlobKey, recipeKeyOf } from './blob-keys';
import type { BlobInfo, BlobStore, ByteRange } from './blob-store';

/** The start of a blob. Of a joined one, it must be all but its ending. */
export interface LeadingBytes {
  blob: BlobInfo;
  length: number;
}

export interface Joined {
  blob: BlobInfo;
  recipe: BlobInfo;
}

interface Recipe {
  /** Each is a stored blob's key, and where in the whole its share ends. The share is from the stored blob's start. */
  parts: [key: string, end: number][];
  /** SHA-256 as it stood after the last part, in base64. */
  hashState: string;
  ending: Buffer;
}

/** Parts up to this size are fetched several at once, since each is a request to the store. */
const SMALL_BYTES = 2 ** 20;
const READ_AHEAD = 8;
const CACHED_BYTES = 32 * 2 ** 20;
const BYTES_PER_CACHED_PART = 150;

/** Reads each stored blob once, and rejects if one does not match its checksum. A joined `first` is not read again. */
export async function joinBlobs(
  blobs: BlobStore,
  [first, ...rest]: [LeadingBytes, ...LeadingBytes[]],
  ending: Buffer,
): Promise<Joined> {
  // Node's own hashes cannot be saved.
  const hash = await (await import('hash-wasm')).createSHA256();
  async function absorb({ blob, length }: LeadingBytes): Promise<void> {
    const whole = createHash('sha256');
    let position = 0;
    for await (const chunk of (await blobs.stream(blob.key)) as AsyncIterable<Buffer>) {
      whole.update(chunk);
      hash.update(chunk.subarray(0, Math.max(0, length - position)));
      position += chunk.length;
    }
    if (whole.digest('hex') !== blob.sha256)
      throw new Error(`The blob ${blob.key} does not match its checksum.`);
  }
  function resume({ hashState }: Recipe): boolean {
    try {
      hash.load(Buffer.from(hashState, 'base64'));
      return true;
    } catch {
      // A state is good only for the build of hash-wasm that saved it.
      hash.init();
      return false;
    }
  }

  const earlierKey = recipeKeyOf(first.blob.key);
  const earlier = earlierKey ? await readRecipe(blobs, earlierKey) : undefined;
  if (earlier && lengthOfParts(earlier) !== first.length)
    throw new Error(`The parts of the blob ${first.blob.key} do not end at byte ${first.length}.`);
  if (!earlier || !resume(earlier)) await absorb(first);
  const parts: Recipe['parts'] = earlier?.parts ?? [[first.blob.key, first.length]];
  let size = first.length;
  for (const part of rest) {
    await absorb(part);
    parts.push([part.blob.key, (size += part.length)]);
  }

  const head = JSON.stringify({ parts, hashState: Buffer.from(hash.save()).toString('base64') });
  const packed = await promisify(gzip)(Buffer.concat([Buffer.from(`${head}\n`), ending]), { level: 1 });
  const recipe = await blobs.put(newBlobKey(), [packed]);
  const sha256 = hash.update(ending).digest('hex');
  return { blob: { key: JOINED_PREFIX + recipe.key, size: size + ending.length, sha256 }, recipe };
}

/** Keeps the recipes used last, since a series is read an instance, or a header, at a time. */
export class JoinedBlobReader {
  private readonly recent = new Map<string, { recipe: Promise<Recipe>; bytes: number }>();
  private cachedBytes = 0;

  constructor(private readonly blobs: BlobStore) {}

  /** A read of the whole asks the store for the recipe too, so that verification notices one that is lost. */
  async open(recipeKey: string, range?: ByteRange): Promise<AsyncGenerator<Buffer>> {
    const recipe = await (range ? this.cached(recipeKey) : readRecipe(this.blobs, recipeKey));
    return this.chunks(recipe, range?.offset ?? 0, range ? range.offset + range.length : Infinity);
  }

  private async *chunks(recipe: Recipe, from: number, to: number): AsyncGenerator<Buffer> {
    const ahead: Promise<Buffer>[] = [];
    for (const [key, range] of rangesOf(recipe, from, to)) {
      const isSmall = range.length <= SMALL_BYTES;
      while (ahead.length > (isSmall ? READ_AHEAD - 1 : 0)) yield await ahead.shift()!;
      if (isSmall) {
        ahead.push(this.blobs.read(key, range));
        // It is awaited later, or never if the reader leaves.
        ahead.at(-1)!.catch(() => undefined);
      } else {
        yield* this.streamExactly(key, range);
      }
    }
    while (ahead.length > 0) yield await ahead.shift()!;
    const start = lengthOfParts(recipe);
    // A copy, since a reader may write to what it is given.
    if (to > start) yield Buffer.from(recipe.ending.subarray(Math.max(0, from - start), to - start));
  }

  /** After a short part, every later byte would be out of place. */
  private async *streamExactly(key: string, range: ByteRange): AsyncGenerator<Buffer> {
    let length = 0;
    for await (const chunk of (await this.blobs.stream(key, range)) as AsyncIterable<Buffer>) {
      length += chunk.length;
      yield chunk;
    }
    if (length < range.length) throw endsEarly(key, range);
  }

  private cached(key: string): Promise<Recipe> {
    const known = this.recent.get(key);
    const entry = known ?? { recipe: readRecipe(this.blobs, key), bytes: 0 };
    this.recent.delete(key);
    this.recent.set(key, entry);
    if (!known)
      entry.recipe.then(
        ({ parts, ending }) => {
          if (this.recent.get(key) !== entry) return;
          this.cachedBytes += entry.bytes = ending.length + parts.length * BYTES_PER_CACHED_PART;
          for (const oldest of this.recent.keys()) {
            if (this.cachedBytes <= CACHED_BYTES) return;
            if (oldest !== key) this.forget(oldest);
          }
        },
        () => this.forget(key),
      );
    return entry.recipe;
  }

  private forget(key: string): void {
    this.cachedBytes -= this.recent.get(key)?.bytes ?? 0;
    this.recent.delete(key);
  }
}

async function readRecipe(blobs: BlobStore, key: string): Promise<Recipe> {
  const bytes = await promisify(gunzip)(await buffer(await blobs.stream(key)));
  const newline = bytes.indexOf('\n');
  const head = JSON.parse(bytes.toString('utf8', 0, newline)) as Omit<Recipe, 'ending'>;
  return { ...head, ending: bytes.subarray(newline + 1) };
}

function lengthOfParts({ parts }: Recipe): number {
  return parts.at(-1)?.[1] ?? 0;
}

/** Where the bytes from one position up to another lie, as far as the parts reach. */
function* rangesOf({ parts }: Recipe, from: number, to: number): Generator<[string, ByteRange]> {
  let [index, beyond] = [0, parts.length];
  while (index < beyond) {
    const middle = (index + beyond) >> 1;
    if (parts[middle]![1] <= from) index = middle + 1;
    else beyond = middle;
  }
  for (let position = from; position < to && index < parts.length; index++) {
    const [[key, end], start] = [parts[index]!, parts[index - 1]?.[1] ?? 0];
    yield [key, { offset: position - start, length: Math.min(end, to) - position }];
    position = end;
  }
}
