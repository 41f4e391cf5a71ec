// The lowest layer: PDUs on a socket (PS3.8 9.3).
import type { Socket } from 'node:net';
import { ChunkReader } from '../chunk-reader';
import { malformed, PeerError } from '../peer-error';

export const PDU = { request: 1, accept: 2, reject: 3, data: 4, release: 5, released: 6, abort: 7 } as const;

/** What this side announces. Data is streamed, so a peer that sends longer PDUs costs no more memory. */
export const MAX_PDU_BYTES = 1024 * 1024;
const MAX_CONTROL_BYTES = 512 * 1024;
const CLOSE_MS = 5000;

export class Link {
  readonly reader: ChunkReader;

  constructor(
    private readonly socket: Socket,
    idleMs: number,
  ) {
    // Each message waits for an answer, so Nagle's algorithm would only add a delay to each.
    socket.setNoDelay(true);
    socket.setTimeout(idleMs, () =>
      socket.destroy(new PeerError(`The other side was silent for ${idleMs / 1000} seconds.`)),
    );
    // The reader or writer meets the error.
    socket.on('error', () => undefined);
    this.reader = new ChunkReader(socket, lost);
  }

  /** The caller reads the body. An A-ABORT is thrown. */
  async nextHeader(): Promise<{ type: number; length: number }> {
    const header = await this.reader.exactly(6);
    const type = header.readUInt8();
    if (type === PDU.abort) throw new PeerError('The other side aborted the association.');
    if (type < PDU.request || type > PDU.abort)
      throw malformed('it sent something other than a PDU. One side may expect TLS');
    return { type, length: header.readUInt32BE(2) };
  }

  /** A whole PDU of the kinds that open and close an association. */
  async nextControl(...expected: number[]): Promise<{ type: number; body: Buffer }> {
    const { type, length } = await this.nextHeader();
    if (!expected.includes(type)) throw malformed(`a PDU of type ${type} is out of place`);
    if (length > MAX_CONTROL_BYTES)
      throw malformed(`its association message is too long, at more than ${MAX_CONTROL_BYTES / 1024} KB`);
    return { type, body: await this.reader.exactly(length) };
  }

  /** Resolves once the socket has taken it. */
  send(type: number, ...body: Buffer[]): Promise<void> {
    const pdu = Buffer.concat([Buffer.of(type, 0, 0, 0, 0, 0), ...body]);
    pdu.writeUInt32BE(pdu.length - 6, 2);
    return new Promise((resolve, reject) =>
      this.socket.write(pdu, (error) => (error ? reject(lost(error)) : resolve())),
    );
  }

  /** Sends a last PDU, if one is given, and leaves the other side a moment to read it. Safe to repeat. */
  close(type?: number, body: Buffer = Buffer.alloc(4)): void {
    const { socket } = this;
    if (socket.destroyed || socket.writableEnded) return;
    if (type) this.send(type, body).catch(() => undefined);
    const timer = setTimeout(() => socket.destroy(), CLOSE_MS).unref();
    socket.once('close', () => clearTimeout(timer)).end();
  }
}

function lost(cause?: unknown): PeerError {
  if (cause instanceof PeerError) return cause;
  const { code } = Object(cause) as NodeJS.ErrnoException;
  return new PeerError(`The connection was closed too early${code ? ` (${code})` : ''}.`);
}
