// ListObjectsV2. The minio client's own parser reads the key 007 as the number 7, which would lose the file.
import { XMLParser } from 'fast-xml-parser';
import { StorageError } from '../errors';
import type { Page, PageRequest } from './bucket';

interface Listing {
  Contents?: { Key: string; Size: string; LastModified: string }[];
  EncodingType?: string;
  IsTruncated?: string;
  NextContinuationToken?: string;
}

const parser = new XMLParser({
  ...{ parseTagValue: false, trimValues: false, htmlEntities: true },
  isArray: (name) => name === 'Contents',
});

export function listingQuery({ prefix, after, token, limit }: PageRequest): string {
  const from = token ? { 'continuation-token': token } : after && { 'start-after': after };
  return Object.entries({ 'list-type': 2, 'encoding-type': 'url', 'max-keys': limit, prefix, ...from })
    .map(([name, value]) => `${name}=${escapeForSigning(String(value))}`)
    .join('&');
}

export function parseListing(xml: string): Page {
  const listing: Listing | undefined = parser.parse(xml, true).ListBucketResult;
  const isTruncated = listing?.IsTruncated === 'true';
  if (!listing || (isTruncated && !listing.NextContinuationToken))
    throw new StorageError('unavailable', 'The endpoint did not answer with an S3 listing (ListObjectsV2).');
  const objects = (listing.Contents ?? []).map(({ Key, Size, LastModified }) => ({
    // A store that does not encode keys says so, by leaving EncodingType out.
    key: listing.EncodingType === 'url' ? decodeURIComponent(Key.replaceAll('+', ' ')) : Key,
    size: Number(Size),
    uploaded: new Date(LastModified),
  }));
  return { objects, next: isTruncated ? listing.NextContinuationToken : undefined };
}

function escapeForSigning(value: string): string {
  return encodeURIComponent(value).replace(
    /[!'()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}
