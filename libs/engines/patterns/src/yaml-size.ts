// A parsed YAML value takes some hundred times the memory of its text, so the text is measured first.
import { formatCount } from '@larmor/text';
import { CST, Lexer, Parser } from 'yaml';

export interface YamlBounds {
  values: number;
  depth: number;
}

const VALUES = ['scalar', 'single-quoted-scalar', 'double-quoted-scalar', 'alias'];
const FREE = ['space', 'newline', 'comment', 'doc-mode', 'scalar'];

export function tooManyValues(most: number): string {
  return `It has more than ${formatCount(most)} values, counting each use of an alias.`;
}

export function tooDeep(most: number): string {
  return `It is nested more than ${most} deep.`;
}

/** Why the text is too much to parse. Aliases are not followed, so its reader has to count as well. */
export function yamlExcess(text: string, most: YamlBounds): string | undefined {
  const parser = new Parser();
  const marks = new Map<string, number>();
  let [values, isPlainText] = [0, false];
  for (const lexeme of new Lexer().lex(text)) {
    const type: string = isPlainText ? 'space' : (CST.tokenType(lexeme) ?? 'unknown');
    isPlainText = type === 'scalar';
    // A key is no value. Any other mark, such as a comma or a bracket, occurs at most once for each.
    values += VALUES.includes(type) ? 1 : type === 'map-value-ind' ? -1 : 0;
    if (!FREE.includes(type) && !VALUES.includes(type)) marks.set(type, (marks.get(type) ?? 0) + 1);
    if (Math.max(values, marks.get(type) ?? 0) > most.values) return tooManyValues(most.values);

    Array.from(parser.next(lexeme));
    // The stack also holds the document, and the scalar that is being read.
    if (parser.stack.length > most.depth + 2) return tooDeep(most.depth);
  }
  return undefined;
}
