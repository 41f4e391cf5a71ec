// Sends instances to another system by STOW-RS (PS3.18 10.5), and checks that it answers.
import { readChunks } from '@larmor/dicom';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { Readable } from 'node:stream';
import { describeStatus } from '../dimse/command';
import type { Peer } from '../dimse/requestor';
import type { Declined, OutgoingInstance } from '../outgoing-instance';
import { PeerError, unreachable } from '../peer-error';
import type { DicomJson } from './dicom-json';
import { writeMultipart } from './multipart';

export interface WebPeer extends Pick<Peer, 'tls' | 'idleMs'> {
  /** The service's root, without `/studies`. */
  url: string;
  authorization?: string;
}

interface Answer {
  status: number;
  text: string;
}

const MAX_ANSWER_BYTES = 8 * 1024 * 1024;
const TAG = { failed: '00081198', stored: '00081199', instance: '00081155', failure: '00081197' };

/** One request. Gives, for each instance in turn, why it was not stored, or nothing if it was. */
export async function stowInstances(
  peer: WebPeer,
  instances: OutgoingInstance[],
): Promise<(Declined | undefined)[]> {
  const parts = instances.map(({ source }) => ({ size: source.size, content: readChunks(source) }));
  const answer = await call(peer, 'studies', writeMultipart('application/dicom', parts));
  const { status } = answer;
  if (![200, 202, 400, 409, 413, 415].includes(status)) throw refusal(status);
  const [failed, stored] = [TAG.failed, TAG.stored].map((tag) => itemsByInstance(answer, tag));
  return instances.map(({ sopInstance }) => {
    const failure = failed?.get(sopInstance);
    if (failure)
      return {
        code: 'refused',
        reason: describeStatus(Number(failure[TAG.failure]?.Value?.[0]) || undefined),
      };
    // 200 says that all were stored. A server may list them under UIDs of its own.
    if (status === 200 || stored?.has(sopInstance)) return undefined;
    return {
      code: 'refused',
      reason: `The PACS answered HTTP ${status}, and does not list this instance as stored.`,
    };
  });
}

/** A search that matches nothing, since DICOMweb has no echo. */
export async function pingWebPeer(peer: WebPeer): Promise<void> {
  const { status } = await call(peer, 'studies?StudyInstanceUID=2.25.0&limit=1');
  if (status !== 200 && status !== 204) throw refusal(status);
}

function refusal(status: number): PeerError {
  const hint =
    status === 401 || status === 403
      ? ' Check its credentials.'
      : status < 400
        ? ' Redirects are not followed.'
        : '';
  return new PeerError(
    `The PACS answered HTTP ${status}.${hint}`,
    status < 500 && status !== 408 && status !== 429,
  );
}

function itemsByInstance({ text }: Answer, tag: string): Map<unknown, DicomJson> | undefined {
  try {
    const items = ([JSON.parse(text)].flat()[0] as DicomJson)[tag]?.Value as DicomJson[];
    return new Map(items.map((item) => [item[TAG.instance]?.Value?.[0], item]));
  } catch {
    return undefined;
  }
}

/** Not `fetch`, which takes no authority or client certificate. */
function call(peer: WebPeer, path: string, upload?: ReturnType<typeof writeMultipart>): Promise<Answer> {
  const url = new URL(`${peer.url.replace(/\/+$/, '')}/${path}`);
  const headers = {
    accept: 'application/dicom+json',
    ...(peer.authorization && { authorization: peer.authorization }),
    ...(upload && { 'content-type': upload.contentType }),
  };
  return new Promise((resolve, reject) => {
    const options = {
      method: upload ? 'POST' : 'GET',
      headers,
      timeout: peer.idleMs,
      agent: false,
      ...peer.tls,
    };
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options);
    const body = Readable.from(upload?.body ?? [], { objectMode: false });
    const fail = (error: unknown): void => reject(unreachable(error));
    request.on('timeout', () => request.destroy(new Error('It did not answer.'))).on('error', fail);
    request.on(
      'response',
      (response) =>
        void read(response)
          .then(resolve, fail)
          .finally(() => request.destroy()),
    );
    request.on('close', () => body.destroy());
    // A fault in reading this site's own store is not the PACS's.
    body.on('error', (error) => {
      reject(error);
      request.destroy();
    });
    body.pipe(request);
  });
}

async function read(response: IncomingMessage): Promise<Answer> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of response as AsyncIterable<Buffer>) {
    if ((size += piece.length) > MAX_ANSWER_BYTES) break;
    pieces.push(piece);
  }
  return { status: response.statusCode ?? 0, text: Buffer.concat(pieces).toString() };
}
