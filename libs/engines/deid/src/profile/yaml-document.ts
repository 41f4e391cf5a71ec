// Parses a profile's text. Every scalar stays as typed, so that 00100020 or 1.10 is never taken for a number.
import { aliasTargets, yamlExcess } from '@larmor/patterns';
import { LineCounter, parseDocument, type Alias, type Node } from 'yaml';
import { ProfileError } from '../errors';
import { DEID_LIMITS } from '../limits';

export interface YamlDocument {
  root: Node | null;
  targets: Map<Alias, Node | undefined>;
  lineAt(offset: number): number;
}

// YAML would read an unquoted {{ NAME }} as a mapping, so its braces are swapped for private-use characters.
export const PLACEHOLDER = /\uE000\uE000 *([^\uE001]*?) *\uE001\uE001/g;
const TYPED_PLACEHOLDER = /\{\{( *[\p{L}_][\p{L}\d_. -]{0,100})\}\}/gu;

export function parseYaml(text: string, fileName: string): YamlDocument {
  const refuse = (message: string): ProfileError => new ProfileError(fileName, [{ message }]);
  if (Buffer.byteLength(text) > DEID_LIMITS.profileBytes)
    throw refuse(`A profile may be at most ${DEID_LIMITS.profileBytes / 2 ** 20} MB.`);

  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const masked = text.replace(TYPED_PLACEHOLDER, '\uE000\uE000$1\uE001\uE001');
  const excess = yamlExcess(masked, { values: DEID_LIMITS.profileValues, depth: DEID_LIMITS.profileDepth });
  if (excess) throw refuse(excess);

  // Pretty errors quote the text, which may hold a salt.
  const options = { schema: 'failsafe', prettyErrors: false, uniqueKeys: false, lineCounter };
  const document = parseDocument(masked, options);
  const [error] = document.errors;
  if (error) {
    const cause = error.code === 'MULTIPLE_DOCS' ? 'it holds more than one document' : error.message;
    const wayOut = /[\u00a0\u202f]/.test(text)
      ? 'It has no-break spaces, as text from a web page does; retype them as spaces.'
      : /^```/m.test(text)
        ? 'Remove the ``` lines.'
        : 'Check the indentation and the quotes.';
    const message = `This is not valid YAML or JSON: ${cause}. ${wayOut}`;
    throw new ProfileError(fileName, [{ line: lineAt(error.pos[0]), message }]);
  }

  return { root: document.contents, targets: aliasTargets(document), lineAt };
}
