// Everything that looks random is derived from a key, so that the same input always gives the same output.
import { createHmac } from 'node:crypto';

const MAX_REMEMBERED = 4096;

export class Keys {
  private readonly remembered = new Map<string, Buffer>();

  constructor(private readonly secret: Buffer) {}

  /** A profile's salt takes the place of the secret. `purpose` keeps the uses of one key apart. */
  digest(salt: string | undefined, purpose: string, subject: string): Buffer {
    const message = `${purpose}\0${subject}`;
    const name = salt === undefined ? message : `${salt.length}:${salt}${message}`;
    let digest = this.remembered.get(name);
    if (!digest) {
      if (this.remembered.size >= MAX_REMEMBERED) this.remembered.clear();
      digest = createHmac('sha256', salt ?? this.secret)
        .update(message)
        .digest();
      if (name.length < 512) this.remembered.set(name, digest);
    }
    return digest;
  }

  /** Uniform in [0, 1). */
  fraction(salt: string | undefined, purpose: string, subject: string): number {
    return this.digest(salt, purpose, subject).readUIntBE(0, 6) / 2 ** 48;
  }

  pseudonym(salt: string | undefined, subject: string): string {
    return this.digest(salt, 'pseudonym', subject).toString('hex', 0, 8).toUpperCase();
  }

  /** A version 8 UUID (RFC 9562 5.8) under the root for UUIDs (PS3.5 B.2). */
  uid(salt: string | undefined, original: string): string {
    const digest = this.digest(salt, 'uid', original);
    const high = (digest.readBigUInt64BE(0) & ~0xf000n) | 0x8000n;
    const low = (digest.readBigUInt64BE(8) >> 2n) | (1n << 63n);
    return `2.25.${(high << 64n) | low}`;
  }
}
