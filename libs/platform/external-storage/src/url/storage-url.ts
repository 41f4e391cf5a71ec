// Parsed by hand, because the URL standard turns a pasted `+` into a space and resolves `..` silently.
import { posix, resolve, sep } from 'node:path';
import { didYouMean } from '@larmor/text';
import { StorageUrlError } from '../errors';
import type { StorageKind } from '../external-storage';
import { joinPath, pathFault, withoutEmptyLevels } from '../object-path';
import { escapePath, unescape } from './escaping';
import { parseEndpoint, parseParameters, type Parameters } from './parameters';

export interface StorageUrl {
  kind: StorageKind;
  /** The URL without credentials, normalised. Fit to show, and to parse again. */
  location: string;
  /** The endpoint's host and port, if the URL gives one. */
  host?: string;
  /** For Azure, the container. */
  bucket?: string;
  /** With no slash at either end; for `fs`, the folder's absolute path. */
  prefix: string;
}

/** Holds credentials, so it stays inside this library. */
export interface StorageAddress extends StorageUrl {
  account?: string;
  endpoint?: URL;
  parameters: Parameters;
}

const KINDS: StorageKind[] = ['fs', 's3', 'gs', 'az'];
const OTHER_NAMES: Record<string, StorageKind> = { file: 'fs', local: 'fs', gcs: 'gs', azure: 'az' };
const MISPLACED_CREDENTIAL = /(_key(_id)?|credentials)=/i;

/** Credentials may be absent here, so that a `location` parses. `openStorage` requires them. */
export function parseStorageUrl(url: string): StorageUrl {
  const { account, endpoint, parameters, ...shown } = parseAddress(url);
  return shown;
}

export function parseAddress(url: string): StorageAddress {
  const [, scheme = '', path = '', query = ''] = /^(\w+):\/\/([^?]*)(?:\?(.*))?$/s.exec(url.trim()) ?? [];
  const kind = parseKind(scheme.toLowerCase());
  // It would be shown as part of the location. A folder of such a name can be given with its = escaped.
  if (MISPLACED_CREDENTIAL.test(kind === 'fs' ? path : unescape(path)))
    throw new StorageUrlError('The parameters of a storage URL start with ?, not with & or /.');
  if (kind !== 'fs') return cloudAddress(kind, path, query);

  const parameters = parseParameters(kind, query);
  const folder = parseFolder(unescape(path));
  return { kind, location: folderUrl(folder), prefix: folder, parameters };
}

export function folderUrl(path: string): string {
  const folder = resolve(path).replaceAll(sep, '/');
  return `fs://${sep === '/' ? '' : '/'}${escapePath(folder)}`;
}

function parseKind(scheme: string): StorageKind {
  const kind = KINDS.find((candidate) => candidate === scheme);
  if (kind) return kind;
  const meant = Object.hasOwn(OTHER_NAMES, scheme) ? OTHER_NAMES[scheme] : scheme;
  const advice = meant ? didYouMean(meant, KINDS) : '';
  throw new StorageUrlError(`A storage URL starts with fs://, s3://, gs:// or az://.${advice}`);
}

function parseFolder(path: string): string {
  if (!posix.isAbsolute(path))
    throw new StorageUrlError('A folder needs its absolute path, and so three slashes: fs:///data/scans.');
  if (/[\0\p{Surrogate}]/u.test(path))
    throw new StorageUrlError('The path of the folder has a NUL character or is not valid Unicode.');
  return resolve(sep === '/' ? path : path.slice(1));
}

function cloudAddress(kind: StorageKind, path: string, query: string): StorageAddress {
  const levels = path.split('/');
  if (levels[0]?.includes(':') || levels[0]?.includes('@'))
    throw new StorageUrlError('Credentials and a host go in the parameters of the URL, after the ?.');
  const account = kind === 'az' ? parseAccount(levels.shift()) : undefined;
  const bucket = parseBucket(kind, levels.shift());
  const prefix = withoutEmptyLevels(unescape(levels.join('/')));
  const fault = prefix && pathFault(prefix);
  if (fault) throw new StorageUrlError(`The prefix in the URL ${fault}.`);

  const parameters = parseParameters(kind, query);
  const endpoint = parameters.endpoint ? parseEndpoint(kind, parameters.endpoint) : undefined;
  if (!/^[\w-]*$/.test(parameters.region ?? ''))
    throw new StorageUrlError('The region must be a name such as us-east-1.');
  const shown = [
    endpoint && `endpoint=${escapePath(endpoint.href.replace(/\/+$/, ''))}`,
    parameters.region && `region=${parameters.region}`,
  ].filter(Boolean);
  const place = `${kind}://${escapePath(joinPath(account ?? '', bucket, prefix))}`;
  const location = shown.length > 0 ? `${place}?${shown.join('&')}` : place;
  return { kind, location, host: endpoint?.host, bucket, prefix, account, endpoint, parameters };
}

function parseAccount(name = ''): string {
  const account = /^([a-z0-9]{3,24})(\.blob\.core\.windows\.net)?$/.exec(name.toLowerCase())?.[1];
  if (account) return account;
  throw new StorageUrlError(
    'An Azure URL is az://account/container/prefix, and the account has 3 to 24 letters and digits.',
  );
}

function parseBucket(kind: StorageKind, name = ''): string {
  const [noun, valid, rule] = {
    az: ['container', /^[a-z0-9][a-z0-9-]{1,61}[a-z0-9]$/, 'and hyphens'] as const,
    gs: ['bucket', /^[a-z0-9][a-z0-9._-]{1,220}[a-z0-9]$/, 'dots, underscores and hyphens'] as const,
    s3: ['bucket', /^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, 'dots and hyphens'] as const,
  }[kind as Exclude<StorageKind, 'fs'>];
  if (!name) throw new StorageUrlError(`The URL names no ${noun}.`);
  if (valid.test(name) && !name.includes('..')) return name;
  throw new StorageUrlError(`The name of a ${noun} has 3 to 63 lower-case letters, digits, ${rule}.`);
}
