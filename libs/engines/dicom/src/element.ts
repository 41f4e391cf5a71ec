// One data element: where its bytes are in the source, or the bytes that replace them.
import type { CharacterSet } from './character-set';
import type { DataSet } from './data-set';
import type { Vr } from './vr';

/** Bytes of the source that are in memory. */
export interface Window {
  bytes: Buffer;
  offset: number;
}

export const NO_BYTES: Buffer = Buffer.alloc(0);
const NO_WINDOW: Window = { bytes: NO_BYTES, offset: 0 };

export class DataElement {
  /** Offsets in the source of the header, the value and what follows. */
  start = 0;
  valueStart = 0;
  end = 0;
  window = NO_WINDOW;
  undefinedLength = false;
  /** Set for a sequence, however it is encoded. */
  items: DataSet[] | undefined = undefined;
  /** The private creator that reserves this element's block. */
  creator: string | undefined = undefined;
  /** A value that replaces the source's. Change it through the data set, which tracks what to rewrite. */
  replacement: Buffer | undefined = undefined;
  /** Set while the value is in another character set than its data set's. */
  characterSet: CharacterSet | undefined = undefined;

  constructor(
    readonly tag: number,
    /** What the value is: the file's VR, or the dictionary's where the file has none or says UN. */
    public vr: Vr,
    /** What the file says; undefined in implicit VR. */
    public writtenVr: Vr | undefined,
    /** The byte order of the value, which inside UN is always little endian (PS3.5 6.2.2). */
    public littleEndian: boolean,
  ) {}

  get length(): number {
    return this.replacement?.length ?? this.end - this.valueStart;
  }

  /** False for a bulk value, which stays in the source. */
  get isLoaded(): boolean {
    return this.replacement !== undefined || this.end <= this.window.offset + this.window.bytes.length;
  }

  get bytes(): Buffer | undefined {
    if (this.replacement || !this.isLoaded) return this.replacement;
    return this.window.bytes.subarray(this.valueStart - this.window.offset, this.end - this.window.offset);
  }

  /** The value with one character per byte, which is quicker than `bytes` and enough for ASCII. */
  get latin1(): string | undefined {
    if (this.replacement || !this.isLoaded) return this.replacement?.toString('latin1');
    const { bytes, offset } = this.window;
    return bytes.toString('latin1', this.valueStart - offset, this.end - offset);
  }
}
