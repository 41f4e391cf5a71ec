import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The keys that follow from the one site secret. Stored data depends on each label here, so none may change. */
export class SiteSecret {
  /** Behind the pseudonyms and UIDs of profiles that have no salt. */
  readonly deidKey: Buffer;
  /** Tells one secret from another without revealing it. */
  readonly fingerprint: string;
  private readonly matchingKey: Buffer;
  private readonly encryptionKey: Buffer;

  constructor(secret: string) {
    const derive = (label: string): Buffer => Buffer.from(hkdfSync('sha256', secret, 'larmor', label, 32));
    this.deidKey = derive('deid');
    this.fingerprint = derive('fingerprint').toString('hex', 0, 16);
    this.matchingKey = derive('matching');
    this.encryptionKey = derive('encryption');
  }

  /** Stands in for a source UID or patient ID where equal ones must be found again. */
  keyedHash(...parts: string[]): string {
    return createHmac('sha256', this.matchingKey)
      .update(JSON.stringify(parts))
      .digest()
      .toString('base64url', 0, 18);
  }

  encrypt(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.encryptionKey, nonce);
    return Buffer.concat([nonce, cipher.update(text), cipher.final(), cipher.getAuthTag()]).toString(
      'base64',
    );
  }

  decrypt(encrypted: string): string {
    const bytes = Buffer.from(encrypted, 'base64');
    const decipher = createDecipheriv('aes-256-gcm', this.encryptionKey, bytes.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES, -TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }
}
