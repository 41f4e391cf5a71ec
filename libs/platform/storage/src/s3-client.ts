// The minio client, with the time limit and the retries that it lacks.
import type { S3Config } from '@larmor/config';
import { Client } from 'minio';
import { readFileSync } from 'node:fs';
import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from 'node:http';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';

const SILENCE_MS = 60_000;
const RETRY_DELAYS_MS = [100, 500, 2000];
const BUSY_STATUSES = new Set([408, 429, 499, 500, 502, 503, 504, 520]);
const PASSING_CODES = new Set([
  ...['ECONNRESET', 'EPIPE', 'EAI_AGAIN', 'EBUSY'],
  // S3 sends the first two with status 400, and may send the others with 200.
  ...['RequestTimeout', 'BadDigest', 'InternalError', 'SlowDown', 'ServiceUnavailable'],
]);

export type S3Access = Omit<S3Config, 'kind' | 'bucket'>;

export function s3Client({ endpoint, region, accessKeyId, secretAccessKey, caFile }: S3Access): Client {
  const { protocol, hostname, port } = new URL(endpoint);
  const useSSL = protocol === 'https:';
  const scheme = useSSL ? https : http;
  const request = (options: RequestOptions, onResponse: (response: IncomingMessage) => void): ClientRequest =>
    watched(scheme.request(options), onResponse);
  return new Client({
    ...{ ...addressing(hostname, region), port: Number(port), useSSL, region },
    ...{ accessKey: accessKeyId, secretKey: secretAccessKey },
    transport: { request: request as typeof http.request },
    transportAgent: new scheme.Agent({ keepAlive: true, ca: caFile && readFileSync(caFile) }),
  });
}

/** The client knows Amazon's regions from a list, and sends the requests for any newer one to Virginia. */
export function addressing(hostname: string, region: string): { endPoint: string; pathStyle: boolean } {
  if (hostname !== 's3.amazonaws.com' || !region)
    return { endPoint: hostname.replace(/^\[|\]$/g, ''), pathStyle: true };
  return { endPoint: `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`, pathStyle: false };
}

/** Repeats a request that met a busy store or a connection which the store had just closed. */
export async function retried<T>(request: () => Promise<T>): Promise<T> {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return await request();
    } catch (error) {
      if (!mayPass(error)) throw error;
      await sleep(delay * (0.5 + Math.random()));
    }
  }
  return request();
}

export function mayPass(error: unknown): boolean {
  return PASSING_CODES.has(codeOf(error));
}

export function codeOf(error: unknown): string {
  return String((Object(error) as { code?: unknown }).code);
}

function watched(request: ClientRequest, onResponse: (response: IncomingMessage) => void): ClientRequest {
  let response: IncomingMessage | undefined;
  const fail = (code: string, message: string): void =>
    void (response ?? request).destroy(Object.assign(new Error(message), { code }));

  request.once('response', (answer) => {
    // The client's own retry would write to the console, and leave this answer's connection open.
    if (BUSY_STATUSES.has(answer.statusCode ?? 0)) {
      const error = new Error(`The S3 store answered ${answer.statusCode}.`);
      request.emit('error', Object.assign(error, { code: 'EBUSY' }));
      answer.resume();
    } else onResponse((response = answer));
  });
  request.once('socket', (socket) => {
    // With unread bytes at hand it is the reader who is slow, not the store.
    const onSilence = (): void =>
      response?.readableLength
        ? void socket.setTimeout(SILENCE_MS)
        : fail('ETIMEDOUT', `The S3 store was silent for ${SILENCE_MS / 1000} seconds.`);
    socket.setTimeout(SILENCE_MS).on('timeout', onSilence);
    request.once('close', () => socket.off('timeout', onSilence));
  });
  return request;
}
