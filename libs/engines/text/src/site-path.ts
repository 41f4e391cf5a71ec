// The fw://GROUP/PROJECT/SUBJECT/SESSION/ACQUISITION/FILE notation.
const SCHEME = /^fw:\/\//i;

/** The labels in a path, with or without its `fw://`. */
export function parseSitePath(path: string): string[] {
  const segments = path.replace(SCHEME, '').split('/');
  return segments.filter(Boolean).map((segment) => segment.replace(/%2F|%25/gi, decodeURIComponent));
}

export function formatSitePath(labels: readonly string[]): string {
  return `fw://${labels.map(escapeLabel).join('/')}`;
}

export function isSitePath(text: string): boolean {
  return SCHEME.test(text);
}

/** The segment that names one of several containers with the same label. */
export function idSegment(id: string): string {
  return `<id:${id}>`;
}

export function idInSegment(segment: string): string | undefined {
  return /^<id:([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})>$/i.exec(segment)?.[1];
}

/** Escapes no more than it must, so that a label such as `50% dose` is typed as it reads. */
function escapeLabel(label: string): string {
  return label.replace(/%(?=2F|25)|\//gi, encodeURIComponent);
}
