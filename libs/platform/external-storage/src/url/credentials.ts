import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { StorageUrlError } from '../errors';
import type { ParameterName } from './parameters';
import { parseAddress, type StorageAddress } from './storage-url';

const MAX_KEY_FILE_BYTES = 64 * 1024;

export interface ServiceAccount {
  type: 'service_account';
  client_email: string;
  private_key: string;
  private_key_id?: string;
}

export function requireCredential({ parameters }: StorageAddress, name: ParameterName): string {
  const value = parameters[name];
  if (value) return value;
  throw new StorageUrlError(`The URL needs ${name}=…. Credentials are never taken from the environment.`);
}

/** The same URL, with the key itself in place of the path of a key file on this computer. */
export function inlineCredentials(url: string): string {
  const address = parseAddress(url);
  if (!address.parameters.application_credentials) return url;
  const key = encodeURIComponent(JSON.stringify(readServiceAccount(address)));
  return `${address.location}${address.endpoint ? '&' : '?'}application_credentials=${key}`;
}

/** Only a service account's own key: Google's other kinds of credential name programs to run or URLs to ask. */
export function readServiceAccount(address: StorageAddress): ServiceAccount {
  const value = requireCredential(address, 'application_credentials');
  const { type, client_email, private_key, private_key_id } = parseKey(
    value.startsWith('{') ? value : readKeyFile(value),
  );
  if (type !== 'service_account' || typeof client_email !== 'string' || typeof private_key !== 'string')
    throw new StorageUrlError(
      'application_credentials must be the JSON key of a service account, with client_email and private_key.',
    );
  return { type, client_email, private_key, ...(typeof private_key_id === 'string' && { private_key_id }) };
}

function parseKey(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text.trim()) };
  } catch {
    // The parser's own message quotes the text.
    throw new StorageUrlError('application_credentials is not valid JSON.');
  }
}

function readKeyFile(typed: string): string {
  const path = typed.replace(/^~(?=\/)/, homedir);
  let reason = 'it is not a small regular file';
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= MAX_KEY_FILE_BYTES) return readFileSync(path, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    reason = code === 'EACCES' || code === 'EPERM' ? 'permission is denied' : 'there is no such file';
  }
  throw new StorageUrlError(`The file that application_credentials names cannot be read: ${reason}.`);
}
