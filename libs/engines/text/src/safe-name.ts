const MAX_NAME_BYTES = 255;
const MAX_EXTENSION_BYTES = 32;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³])(?= *(\.|$))/i;

/** A value as part of one path level: it can add no level and holds nothing that a file system refuses. */
export function withinOneLevel(value: string): string {
  return value.replaceAll('*', 'star').replace(/[/\\:<>?|"\p{Cc}\p{Cs}]/gu, '_');
}

/** A file or folder name that Linux, macOS and Windows all accept and that stays inside its parent. */
export function safeName(value: string): string {
  const name = fitName(withinOneLevel(value).replace(WINDOWS_DEVICE, '$1_'));
  return name.replace(/[. ]$/, '_') || '_';
}

/** Inserts `suffix` at index `at`, and cuts what precedes the extension when the name would be too long. */
export function fitName(name: string, suffix = '', at = name.length): string {
  const whole = name.slice(0, at) + suffix + name.slice(at);
  if (Buffer.byteLength(whole) <= MAX_NAME_BYTES) return whole;
  const extension = /(\.[a-z\d]+){1,2}$/i.exec(name.slice(-MAX_EXTENSION_BYTES))?.[0] ?? '';
  const stem = name.slice(0, name.length - extension.length);
  return cutToBytes(stem, MAX_NAME_BYTES - suffix.length - extension.length) + suffix + extension;
}

function cutToBytes(text: string, limit: number): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(limit));
  return text.slice(0, read);
}
