// Content-Type and Accept (RFC 9110 8.3, 12.5.1). DICOMweb clients often leave out the quotes around `type=a/b`.
import { MIMEType } from 'node:util';

export interface MediaType {
  /** In lower case, such as `multipart/related`. */
  essence: string;
  parameters: Map<string, string>;
}

export function parseMediaType(text = ''): MediaType | undefined {
  try {
    const { essence, params } = new MIMEType(text);
    return { essence, parameters: new Map(params) };
  } catch {
    return undefined;
  }
}

/** What a client accepts, the most wanted first. No header means anything. */
export function parseAccept(header?: string): MediaType[] {
  const weightOf = ({ parameters }: MediaType): number => Number(parameters.get('q') ?? 1);
  return ((header?.trim() || '*/*').match(/(?:[^,"]|"[^"]*")+/g) ?? [])
    .flatMap((range) => parseMediaType(range) ?? [])
    .filter((type) => weightOf(type) > 0)
    .sort((a, b) => weightOf(b) - weightOf(a));
}

/** Whether a range such as `image/*` includes a type. */
export function covers(range: string, type: string): boolean {
  return range === '*/*' || range === type || (range.endsWith('/*') && type.startsWith(range.slice(0, -1)));
}
