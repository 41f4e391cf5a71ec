/** The other side is at fault, or cannot be reached. The message holds nothing from a data set. */
export class PeerError extends Error {
  override readonly name = 'PeerError';

  constructor(
    message: string,
    /** Trying again will not help. */
    readonly isLasting = false,
  ) {
    super(message);
  }
}

export function malformed(what: string): PeerError {
  return new PeerError(`The other side does not speak DICOM as expected: ${what}.`, true);
}

export function unreachable(error: unknown): PeerError {
  const { cause = error } = error as Error;
  const { code = 'no answer' } = Object(cause) as NodeJS.ErrnoException;
  const isCertificate = /CERT|SIGNATURE|^ERR_(SSL|TLS)/.test(code);
  return new PeerError(
    isCertificate ? `TLS with the PACS failed (${code}).` : `The PACS cannot be reached (${code}).`,
    isCertificate,
  );
}
