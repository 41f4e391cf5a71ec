// Routing strings, as operators type them at a scanner.
import { findTag } from '@larmor/dicom';
import type { GivenLabels } from '@larmor/intake';
import { parseSitePath } from '@larmor/text';

export interface Routing {
  group: string;
  project: string;
  labels: GivenLabels;
}

const LONGEST = 2048;
/** Without `fw://` it must look the part, so that a comment such as "CT w/ contrast" or "N/A" is not taken for one. */
const BARE = /^(?:[^@/]*@)?[^\s@/]{2,}\/[^\s/]/;

/** The part of a comment that may be meant as a routing string, valid or not. Without `fw://`, each such line. */
export function findRoutingString(comment = ''): string | undefined {
  const lines = comment
    .replace(/\0|\p{Cs}/gu, '')
    .split(/[\r\n]+/)
    .map((line) => line.trim().slice(0, LONGEST));
  const marked = lines.map((line) => /fw:\/\/.*/i.exec(line)?.[0]).find(Boolean);
  return (
    marked ??
    (lines
      .filter((line) => BARE.test(line))
      .join('\n')
      .slice(0, LONGEST) ||
      undefined)
  );
}

/** `[fw://]group/project[/subject[/session[/acquisition]]]`, or the older `subject@group/project`. */
export function parseRoutingString(text: string): Routing | undefined {
  const [, olderSubject, path = text] = /^([^@/]*)@(.*)$/.exec(text) ?? [];
  // An empty level would move the labels after it up by one.
  if (/\/\s*\/+\s*[^\s/]/.test(path.replace(/^fw:\/\//i, ''))) return undefined;
  const [group, project, ...below] = parseSitePath(path).map((label) => label.trim());
  const [subject, session, acquisition, ...more] =
    olderSubject === undefined ? below : [olderSubject.trim(), ...below];
  if (!group || !project || more.length > 0) return undefined;
  const given = Object.entries({ subject, session, acquisition }).filter(([, label]) => label);
  return { group, project, labels: Object.fromEntries(given) };
}

/** An element by keyword, or as `00324000` or `(0032,4000)`. */
export function routingTag(name: string): number | undefined {
  const digits = /^\(?([\da-f]{4}),?([\da-f]{4})\)?$/i.exec(name);
  return digits ? parseInt(digits.slice(1).join(''), 16) : findTag(name);
}
