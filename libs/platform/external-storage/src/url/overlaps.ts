import { join, sep } from 'node:path';
import { realPlace } from '../folder/folder-root';
import { cleanPrefix, joinPath } from '../object-path';
import { parseAddress } from './storage-url';

export interface Place {
  /** With or without credentials. */
  url: string;
  prefix?: string;
}

// These name the same buckets as no endpoint at all.
const PUBLIC_HOSTS = /\.(amazonaws\.com|googleapis\.com|blob\.core\.windows\.net)$/;

/** Whether one place lies within the other. Folders are compared with their symbolic links resolved. */
export function overlaps(a: Place, b: Place): boolean {
  const [first, second] = [levelsOf(a), levelsOf(b)];
  return first.slice(0, second.length).every((level, index) => level === second[index]);
}

function levelsOf(place: Place): string[] {
  const { kind, endpoint, account = '', bucket = '', prefix } = parseAddress(place.url);
  const below = cleanPrefix(place.prefix);
  if (kind === 'fs') return [kind, ...realPlace(join(prefix, below)).split(sep).filter(Boolean)];
  const host = !endpoint || PUBLIC_HOSTS.test(endpoint.hostname) ? '' : endpoint.host;
  return [
    kind,
    host.replace(/^localhost(?=:|$)/, '127.0.0.1'),
    ...joinPath(account, bucket, prefix, below).split('/'),
  ];
}
