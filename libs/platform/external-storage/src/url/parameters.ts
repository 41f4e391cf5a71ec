import { didYouMean } from '@larmor/text';
import { StorageUrlError } from '../errors';
import type { StorageKind } from '../external-storage';
import { unescape } from './escaping';

const PARAMETERS = {
  fs: [],
  s3: ['access_key_id', 'secret_access_key', 'endpoint', 'region'],
  gs: ['application_credentials', 'endpoint'],
  az: ['access_key', 'endpoint'],
} as const;

export type ParameterName = (typeof PARAMETERS)[StorageKind][number];
export type Parameters = Partial<Record<ParameterName, string>>;

// A value ends at `&`, unless it is pasted JSON, whose strings may hold one.
const PAIR = /([^&=]*)(?:=(\{(?:"(?:[^"\\]|\\.)*"|[^"}])*\}(?=\s*(?:&|$))|[^&]*))?/g;

export function parseParameters(kind: StorageKind, query: string): Parameters {
  const known: readonly ParameterName[] = PARAMETERS[kind];
  const parameters: Parameters = {};
  const pairs = [...query.matchAll(PAIR)].filter(([pair]) => pair !== '');
  for (const [index, [, typed = '', value = '']] of pairs.entries()) {
    const name = known.find((candidate) => candidate === typed);
    if (!name) throw unknownParameter(kind, typed, index + 1);
    if (name in parameters) throw new StorageUrlError(`The URL gives ${name} twice.`);
    const text = (
      name === 'application_credentials' && value.startsWith('{') ? value : unescape(value)
    ).trim();
    if (!text) throw new StorageUrlError(`The URL gives no value for ${name}.`);
    parameters[name] = text;
  }
  return parameters;
}

/** Told by its place, since what looks like a name may be the rest of a secret that holds `&`. */
function unknownParameter(kind: StorageKind, typed: string, place: number): StorageUrlError {
  if (kind === 'fs')
    return new StorageUrlError('An fs:// URL takes no parameters. Write ? in a name as %3F.');
  const known = PARAMETERS[kind];
  const advice = didYouMean(typed, known) || ' Write & in a value as %26.';
  return new StorageUrlError(
    `Parameter ${place} of the URL is unknown; ${kind}:// takes ${known.join(', ')}.${advice}`,
  );
}

export function parseEndpoint(kind: StorageKind, text: string): URL {
  const endpoint = URL.canParse(text) ? new URL(text) : undefined;
  if (!endpoint || !['http:', 'https:'].includes(endpoint.protocol))
    throw new StorageUrlError('The endpoint must be an address that starts with https:// or http://.');
  if (/[@?#=;]/.test(text))
    throw new StorageUrlError('The endpoint cannot hold a user name, a password or parameters.');
  if (!/^(\[.+\]|[a-z0-9]([\w.-]{0,252}[a-z0-9.])?)$/.test(endpoint.hostname))
    throw new StorageUrlError('The endpoint has no valid host name.');
  if (kind !== 'az' && endpoint.pathname !== '/')
    throw new StorageUrlError('The endpoint is a host and port only. The bucket goes after the ://.');
  return endpoint;
}
