import { Problem } from '@larmor/contracts';
import { BlobStore, type ByteRange } from '@larmor/storage';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Readable } from 'node:stream';

export interface Download {
  name: string;
  blobKey: string;
  /** Where it starts in the blob, if not at the start. */
  offset?: number;
  size: number;
  hash: string;
}

export interface RangedFile {
  name: string;
  size: number;
  /** Changes whenever the content does. */
  tag: string;
  open: (range: ByteRange) => Promise<Readable>;
}

@Injectable()
export class BlobSender {
  constructor(private readonly blobs: BlobStore) {}

  send(reply: FastifyReply, { name, blobKey, hash, size, offset: start = 0 }: Download): Promise<void> {
    return sendInRanges(reply, {
      ...{ name, size: Number(size), tag: hash },
      open: ({ offset, length }) => this.blobs.stream(blobKey, { offset: Number(start) + offset, length }),
    });
  }
}

export async function sendInRanges(
  reply: FastifyReply,
  { name, size, tag, open }: RangedFile,
): Promise<void> {
  const etag = `"${tag}"`;
  const { range: asked, 'if-range': ifRange = etag } = reply.request.headers;
  const range = ifRange === etag ? parseRange(asked, size) : undefined;
  if (range && range.length <= 0) {
    reply.header('content-range', `bytes */${size}`);
    throw new Problem(416, `The file has ${size} bytes.`);
  }
  const content = await open(range ?? { offset: 0, length: size });
  if (range)
    reply
      .status(206)
      .header('content-range', `bytes ${range.offset}-${range.offset + range.length - 1}/${size}`);
  reply.headers({ etag, 'accept-ranges': 'bytes', 'content-length': range?.length ?? size });
  await asAttachment(reply, name, 'application/octet-stream').send(content);
}

export async function sendAttachment(
  reply: FastifyReply,
  name: string,
  type: string,
  content: AsyncIterable<Uint8Array>,
): Promise<void> {
  await asAttachment(reply, name, type).send(Readable.from(content, { objectMode: false }));
}

/** RFC 8187, so that any name stays text in the header. */
function asAttachment(reply: FastifyReply, name: string, type: string): FastifyReply {
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return reply.type(type).header('content-disposition', `attachment; filename*=UTF-8''${encoded}`);
}

/** One range. Anything else gets the whole file, which RFC 9110 section 14.2 allows. */
function parseRange(header: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? [];
  if (!first && !last) return undefined;
  const offset = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(size, Number(last) + 1) : size;
  return { offset, length: end - offset };
}
