// The little that each cloud must supply. Paths, paging, retries and resuming are the same for all of them.
import type { Readable } from 'node:stream';
import type { StoredObject, WriteOptions } from '../external-storage';
import type { Retry } from './retry';

export type Metadata = Record<string, string>;

export interface BucketObject {
  key: string;
  size: number;
  uploaded: Date;
  created?: Date;
  metadata?: Partial<Metadata>;
}

export interface PageRequest {
  prefix: string;
  /** The page may start with this key itself. */
  after?: string;
  token?: string;
  limit: number;
}

export interface Page {
  objects: BucketObject[];
  next?: string;
}

export interface Download {
  body: Readable;
  /** Differs once the object has been replaced. */
  version?: string;
  contentRange?: string;
  contentLength?: number | string;
}

/** Bytes from `start` up to but not including `end`. */
export interface Span {
  start: number;
  end: number;
}

/** A method that takes no `Retry` makes one attempt. Each throws its client's own errors. */
export interface Bucket {
  /** Why the service would refuse this key, or would take it for another. */
  keyFault?(key: string): string | undefined;
  page(request: PageRequest, signal: AbortSignal): Promise<Page>;
  head(key: string, signal: AbortSignal): Promise<BucketObject>;
  download(key: string, span: Span | undefined, signal: AbortSignal): Promise<Download>;
  upload(key: string, content: AsyncIterable<Buffer>, metadata: Metadata, retry: Retry): Promise<void>;
  remove(key: string, signal: AbortSignal): Promise<void>;
  /** Gives up the upload that an unfinished object stands for, where the service would keep it for ever. */
  abandon?(unfinished: BucketObject, retry: Retry): Promise<void>;
}

export function rangeHeader(span?: Span): { range?: string } {
  return span ? { range: `bytes=${span.start}-${span.end - 1}` } : {};
}

// Azure takes no hyphen in these names, and common proxies drop a header that has an underscore.
export function toMetadata({ sha256, modified }: WriteOptions): Metadata {
  return {
    ...(sha256 && { larmorsha256: sha256.toLowerCase() }),
    ...(modified && { larmormodified: modified.toISOString() }),
  };
}

export function toStoredObject(
  path: string,
  { size, uploaded, created, metadata }: BucketObject,
): StoredObject {
  const kept = new Date(metadata?.larmormodified ?? NaN);
  const modified = Number.isNaN(kept.getTime()) ? uploaded : kept;
  return { path, size, modified, created, sha256: metadata?.larmorsha256 };
}
