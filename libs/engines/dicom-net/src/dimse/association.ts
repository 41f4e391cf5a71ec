// An open association: commands and streamed data sets, cut into presentation data values (PS3.8 9.3.5, annex E).
import { malformed, PeerError } from '../peer-error';
import { decodeCommand, encodeCommand, NO_DATA_SET, RESPONSE, type Command } from './command';
import { MAX_PDU_BYTES, PDU, type Link } from './link';

export interface AcceptedContext {
  id: number;
  abstractSyntax: string;
  transferSyntax: string;
}

export interface Message {
  context: AcceptedContext;
  command: Command;
  /** As it was sent, and only until the next message is asked for. */
  data?: AsyncIterable<Buffer>;
}

type Content = AsyncIterable<Buffer> | Iterable<Buffer>;

const [IS_COMMAND, IS_LAST] = [1, 2];
const VALUE_HEADER_BYTES = 6;
const MAX_COMMAND_BYTES = 64 * 1024;

export class Association {
  private leftInPdu = 0;
  /** The value being read. */
  private value = { contextId: 0, flags: IS_LAST, left: 0 };
  private isInData = false;
  private lastMessageId = 0;
  private readonly fragmentBytes: number;

  constructor(
    private readonly link: Link,
    readonly contexts: AcceptedContext[],
    peerMaxPduBytes: number,
  ) {
    const pduBytes = Math.max(64, Math.min(peerMaxPduBytes || Infinity, MAX_PDU_BYTES));
    // Some peers count the PDU's own header against their limit, and refuse a fragment of odd length.
    this.fragmentBytes = (pduBytes - 2 * VALUE_HEADER_BYTES) & ~1;
  }

  /** Nothing once the other side asks for release, which `confirmRelease` answers. */
  async next(): Promise<Message | undefined> {
    await this.skipData();
    if (!(await this.nextValue())) return undefined;
    const context = this.contexts.find(({ id }) => id === this.value.contextId);
    if (!context) throw malformed('it uses a presentation context that was not accepted');
    const command = decodeCommand(await this.readCommand(context));
    if ((command.dataSetType ?? NO_DATA_SET) === NO_DATA_SET) return { context, command };
    await this.nextValueOf(context.id, 0);
    this.isInData = true;
    return { context, command, data: this.readData() };
  }

  async nextOrThrow(): Promise<Message> {
    const message = await this.next();
    if (!message) throw new PeerError('The other side ended the association before it answered.');
    return message;
  }

  request(context: AcceptedContext, command: Command, data?: Content): Promise<void> {
    this.lastMessageId = (this.lastMessageId % 0xffff) + 1;
    return this.send(
      context,
      { sopClass: context.abstractSyntax, messageId: this.lastMessageId, ...command },
      data,
    );
  }

  async respond({ context, command }: Message, status: number): Promise<void> {
    const { field, messageId: respondsTo = 0, sopClass, sopInstance } = command;
    await this.skipData();
    await this.send(context, { field: field | RESPONSE, respondsTo, sopClass, sopInstance, status });
  }

  confirmRelease(): void {
    this.link.close(PDU.released);
  }

  /** All that matters has been answered by now, so a peer that hangs up instead is no failure. */
  async release(): Promise<void> {
    try {
      await this.skipData();
      await this.link.send(PDU.release, Buffer.alloc(4));
      await this.link.nextControl(PDU.released);
      this.link.close();
    } catch {
      this.abort();
    }
  }

  /** Does nothing if it has ended. */
  abort(): void {
    this.link.close(PDU.abort);
  }

  private async send({ id }: AcceptedContext, command: Command, data?: Content): Promise<void> {
    await this.sendValues(id, IS_COMMAND, [
      encodeCommand({ ...command, dataSetType: data ? 0 : NO_DATA_SET }),
    ]);
    if (data) await this.sendValues(id, 0, data);
  }

  private async sendValues(contextId: number, flags: number, content: Content): Promise<void> {
    const sendOne = (bytes: Buffer, last: number): Promise<void> => {
      const header = Buffer.of(0, 0, 0, 0, contextId, flags | last);
      header.writeUInt32BE(bytes.length + 2);
      return this.link.send(PDU.data, header, bytes);
    };
    let held: Buffer = Buffer.alloc(0);
    for await (const chunk of content) {
      held = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      for (; held.length > this.fragmentBytes; held = held.subarray(this.fragmentBytes))
        await sendOne(held.subarray(0, this.fragmentBytes), 0);
    }
    await sendOne(held, IS_LAST);
  }

  private async readCommand({ id }: AcceptedContext): Promise<Buffer> {
    if (!(this.value.flags & IS_COMMAND)) throw malformed('a data set came without a command');
    let bytes: Buffer = Buffer.alloc(0);
    for (;;) {
      if (bytes.length + this.value.left > MAX_COMMAND_BYTES)
        throw malformed(`a command is too long, at more than ${MAX_COMMAND_BYTES / 1024} KB`);
      bytes = Buffer.concat([bytes, await this.link.reader.exactly(this.value.left)]);
      if (this.value.flags & IS_LAST) return bytes;
      await this.nextValueOf(id, IS_COMMAND);
    }
  }

  private async *readData(): AsyncGenerator<Buffer> {
    for (let piece = await this.nextPiece(); piece; piece = await this.nextPiece()) yield piece;
  }

  private async skipData(): Promise<void> {
    while (await this.nextPiece());
  }

  private async nextPiece(): Promise<Buffer | undefined> {
    while (this.isInData && this.value.left === 0) {
      if (this.value.flags & IS_LAST) this.isInData = false;
      else await this.nextValueOf(this.value.contextId, 0);
    }
    if (!this.isInData) return undefined;
    const piece = await this.link.reader.some(this.value.left);
    this.value.left -= piece.length;
    return piece;
  }

  private async nextValueOf(contextId: number, kind: number): Promise<void> {
    if (
      !(await this.nextValue()) ||
      this.value.contextId !== contextId ||
      (this.value.flags & IS_COMMAND) !== kind
    )
      throw malformed('a message breaks off before its end');
  }

  private async nextValue(): Promise<boolean> {
    while (this.leftInPdu === 0) {
      const { type, length } = await this.link.nextHeader();
      if (type === PDU.release && length === 4) {
        await this.link.reader.exactly(length);
        return false;
      }
      if (type !== PDU.data) throw malformed(`a PDU of type ${type} is out of place`);
      this.leftInPdu = length;
    }
    const header = await this.link.reader.exactly(VALUE_HEADER_BYTES);
    const length = header.readUInt32BE();
    if (length < 2 || length + 4 > this.leftInPdu) throw malformed('a value does not fit its PDU');
    this.leftInPdu -= length + 4;
    this.value = { contextId: header.readUInt8(4), flags: header.readUInt8(5), left: length - 2 };
    return true;
  }
}
