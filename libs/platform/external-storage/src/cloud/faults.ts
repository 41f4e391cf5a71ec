// Reads the errors of all three clients. Their messages hold keys and addresses, so only codes are kept.
import { noSuchFile, StorageError, type StorageErrorCode } from '../errors';

type Cause = [StorageErrorCode, string];

const NO_BUCKET: Cause = ['not-found', 'The bucket or container does not exist.'];
const DENIED: Cause = ['denied', 'The credentials are wrong, or do not allow this.'];
const WRONG_REGION: Cause = ['denied', 'The bucket is in another region. Give it in the URL, as region=….'];
const ARCHIVED: Cause = ['denied', 'The file is archived, and must be restored before it can be read.'];
const PROTECTED: Cause = [
  'denied',
  'The file has a lease, a snapshot or a retention policy that forbids this.',
];
const OTHER_KIND: Cause = ['denied', 'A blob of another kind has that name, and must be deleted first.'];
const FULL: Cause = ['no-space', 'The storage is full, or its quota is used up.'];
const BAD_NAME: Cause = ['bad-path', 'The storage does not accept that name.'];
const OVERTAKEN: Cause = ['changed', 'The upload was cancelled, or another writer replaced the file first.'];

const CAUSES = new Map<string | number | undefined, Cause>([
  ...each(NO_BUCKET, 'NoSuchBucket', 'ContainerNotFound'),
  ...each(
    DENIED,
    401,
    403,
    'AccessDenied',
    'AllAccessDisabled',
    'InvalidAccessKeyId',
    'SignatureDoesNotMatch',
  ),
  ...each(DENIED, 'invalid_grant', 'invalid_client'),
  ...each(WRONG_REGION, 'AuthorizationHeaderMalformed', 'PermanentRedirect', 'MovedPermanently'),
  ...each(ARCHIVED, 'InvalidObjectState', 'BlobArchived'),
  ...each(PROTECTED, 'LeaseIdMissing', 'SnapshotsPresent'),
  ...each(PROTECTED, 'BlobImmutableDueToPolicy', 'BlobImmutableDueToLegalHold'),
  ...each(OTHER_KIND, 'InvalidBlobType', 'BlobOperationNotSupported'),
  ...each(FULL, 413, 507, 'QuotaExceeded', 'EntityTooLarge', 'XMinioStorageFull'),
  ...each(FULL, 'XMinioAdminBucketQuotaExceeded'),
  ...each(BAD_NAME, 'KeyTooLongError', 'XMinioInvalidObjectName', 'InvalidResourceName', 'InvalidUri'),
  ...each(BAD_NAME, 'ExistingObjectIsFile', 'ExistingObjectIsDirectory'),
  ...each(OVERTAKEN, 410, 'NoSuchUpload', 'InvalidBlockList'),
  ['KeyBasedAuthenticationNotPermitted', ['denied', 'The account does not allow access with its keys.']],
  ['RequestTimeTooSkewed', ['denied', "This computer's clock is too far from the storage's."]],
]);

const NETWORK_CAUSES = new Map([
  ['ECONNREFUSED', 'the connection was refused'],
  ['ENOTFOUND', 'its host name is unknown'],
  ['ETIMEDOUT', 'it did not answer in time'],
  ['ECONNRESET', 'the connection dropped'],
  ['EPIPE', 'the connection dropped'],
  ['EBUSY', 'it is busy or failing'],
  ['EPROTO', 'it does not speak HTTPS'],
]);

const LASTING =
  /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|EPROTO|^Invalid|^Malformed|NotImplemented|MethodNotAllowed/;

function each(cause: Cause, ...names: (string | number)[]): [string | number, Cause][] {
  return names.map((name) => [name, cause]);
}

interface ClientError {
  code?: unknown;
  status?: unknown;
  statusCode?: unknown;
  details?: { errorCode?: unknown };
  response?: { data?: { error?: unknown } };
}

function identify(error: unknown): { status?: number; name?: string } {
  const { code, status, statusCode, details, response } = Object(error) as ClientError;
  return {
    status: [statusCode, status, code].find((value): value is number => typeof value === 'number'),
    name: [code, details?.errorCode, response?.data?.error].find(
      (value): value is string => typeof value === 'string' && /^[A-Za-z]\w{1,50}$/.test(value),
    ),
  };
}

export function isMissing(error: unknown): boolean {
  const { status, name } = identify(error);
  return !CAUSES.has(name) && (status === 404 || name === 'NoSuchKey' || name === 'NotFound');
}

export function isPastTheEnd(error: unknown): boolean {
  const { status, name } = identify(error);
  return status === 416 || name === 'InvalidRange';
}

/** What is not known to last is worth another try: every request here can safely be made twice. */
export function mayPass(error: unknown): boolean {
  if (error instanceof StorageError || isMissing(error)) return false;
  const { status, name } = identify(error);
  if (CAUSES.has(name) || CAUSES.has(status) || LASTING.test(name ?? '')) return false;
  return status === undefined || status < 300 || status === 408 || status === 429 || status >= 500;
}

export function fromCloud(error: unknown): StorageError {
  if (error instanceof StorageError) return error;
  if (isMissing(error)) return noSuchFile();
  const { status, name = '' } = identify(error);
  const cause = CAUSES.get(name) ?? CAUSES.get(status);
  if (cause) return new StorageError(...cause);
  const answer = [status, name].filter(Boolean).join(' ');
  const reason =
    NETWORK_CAUSES.get(name) ?? (answer ? `it failed with ${answer}` : 'its answer made no sense');
  return new StorageError('unavailable', `The storage cannot be used: ${reason}.`);
}

/** For a listing or a write, the only thing that can be missing is the bucket. */
export function fromBucket(error: unknown): StorageError {
  return isMissing(error) ? new StorageError(...NO_BUCKET) : fromCloud(error);
}

export function networkFault(code: 'ETIMEDOUT' | 'ECONNRESET'): Error {
  return Object.assign(new Error(code), { code });
}
