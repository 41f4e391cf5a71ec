// Content negotiation and the two kinds of body that DICOMweb answers with (PS3.18 8.6, 8.7).
import type { SiteConfig } from '@larmor/config';
import { API_PREFIX, DICOM_JSON, Problem } from '@larmor/contracts';
import {
  covers,
  parseAccept,
  stringifyDicomJson,
  writeMultipart,
  type DicomJson,
  type Part,
} from '@larmor/dicom-net';
import { TRANSFER_SYNTAX } from '@larmor/dicom';
import type { DicomScope } from '@larmor/hierarchy';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Readable } from 'node:stream';

export interface Representation {
  mediaType: string;
  transferSyntax: string;
}

export function urlOf(
  { tuning }: SiteConfig,
  { request }: FastifyReply,
  { id, study, series, instance }: DicomScope,
): string {
  const origin = tuning.dicom.publicUrl ?? originOf(request);
  const levels = Object.entries({ studies: study, series, instances: instance });
  return `${origin}${API_PREFIX}/projects/${id}/dicomweb${levels.map(([name, uid]) => (uid ? `/${name}/${encodeURIComponent(uid)}` : '')).join('')}`;
}

function originOf({ headers, protocol, host, socket }: FastifyRequest): string {
  const [proto, forwardedHost, client] = ['proto', 'host', 'for'].map(
    (name) => String(headers[`x-forwarded-${name}`] ?? '').split(',')[0],
  );
  if (proto || forwardedHost || client) return `${proto || protocol}://${forwardedHost || host}`;
  // dicomweb-client leaves the port out of its Host header.
  return `${protocol}://${host}${/:\d+$/.test(host) ? '' : `:${socket.localPort}`}`;
}

export function requireJsonAccepted({ request }: FastifyReply): void {
  if (
    !parseAccept(request.headers.accept).some(
      ({ essence }) => covers(essence, DICOM_JSON) || essence === 'application/json',
    )
  )
    throw new Problem(406, `This is served only as ${DICOM_JSON}.`);
}

export async function sendJsonList(
  reply: FastifyReply,
  items: AsyncIterable<DicomJson> | DicomJson[],
): Promise<void> {
  async function* text(): AsyncGenerator<string> {
    let opening = '[';
    for await (const item of items) {
      yield opening + stringifyDicomJson(item);
      opening = ',';
    }
    yield opening === '[' ? '[]' : ']';
  }
  await reply.type(DICOM_JSON).send(Readable.from(text(), { objectMode: false }));
}

/** Whether the client would refuse some transfer syntax, so that each instance must be looked at before any is sent. */
export function namesTransferSyntax({ request }: FastifyReply): boolean {
  return parseAccept(request.headers.accept).some(
    ({ parameters }) => (parameters.get('transfer-syntax') ?? '*') !== '*',
  );
}

/** Nothing is converted, so this only chooses the wrapping, or refuses. A single part may go bare if asked for so. */
export function negotiate(
  { request }: FastifyReply,
  { mediaType, transferSyntax }: Representation,
  isSingle: boolean,
): 'multipart' | 'bare' {
  for (const { essence, parameters } of parseAccept(request.headers.accept)) {
    const isMultipart = covers(essence, 'multipart/related');
    const wanted = (isMultipart ? (parameters.get('type') ?? '*/*') : essence)
      .toLowerCase()
      .replace('/x-', '/');
    const syntax = parameters.get('transfer-syntax');
    // Viewers ask for frames in any encoding as octet-stream with a transfer syntax. Without one it means uncompressed.
    const fitsType =
      covers(wanted, mediaType) ||
      (wanted === 'application/octet-stream' && syntax !== undefined && mediaType !== 'application/dicom');
    if (fitsType && [undefined, '*', transferSyntax].includes(syntax) && (isMultipart || isSingle))
      return isMultipart ? 'multipart' : 'bare';
  }
  throw new Problem(
    406,
    `It is stored as ${mediaType} in transfer syntax ${transferSyntax}, and Larmor does not convert. Accept that, or transfer-syntax=*.`,
  );
}

export const UNCOMPRESSED_BYTES: Representation = {
  mediaType: 'application/octet-stream',
  transferSyntax: TRANSFER_SYNTAX.explicitLittle,
};

export type TypedPart = Representation & Pick<Part, 'content'> & { size?: number };

export async function sendParts(
  reply: FastifyReply,
  wrapping: 'multipart' | 'bare',
  first: Representation,
  parts: AsyncIterable<TypedPart> | TypedPart[],
): Promise<void> {
  const typeOf = ({ mediaType, transferSyntax }: Representation): string =>
    `${mediaType}; transfer-syntax=${transferSyntax}`;
  async function* typed(): AsyncGenerator<Part & { size?: number }> {
    for await (const part of parts) yield { ...part, type: typeOf(part) };
  }
  async function* bare(): AsyncGenerator<Buffer> {
    for await (const { content } of parts) yield* content;
  }
  const { contentType, body } =
    wrapping === 'bare'
      ? { contentType: typeOf(first), body: bare() }
      : writeMultipart(first.mediaType, typed());
  await reply.header('content-type', contentType).send(Readable.from(body, { objectMode: false }));
}
