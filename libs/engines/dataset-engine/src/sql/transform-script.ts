// Cuts a transform file into the queries that make its tables. DuckDB reads the queries themselves.
import { foldName } from '@larmor/text';
import { DatasetError } from '../errors';
import { tableNameOf } from '../render/names';

export interface Transform {
  /** Its file's name. */
  name: string;
  sql: string;
}

export interface TransformStep {
  table: string;
  query: string;
  /** As `FILE:LINE`. */
  where: string;
}

const MAX_STEPS = 100;
const OPENER = /--|\/\*|\b[eE]'|['";]|(?<![\w$])\$(?:[a-zA-Z_]\w{0,62})?\$/g;
const CREATE =
  /^create\s+(?:or\s+replace\s+)?(?:table|view)\s+(?:if\s+not\s+exists\s+)?("[^"]*"|[^\s"(]+)\s*\bas\b/i;
const QUERY = /^(\(|(select|from|with|values|pivot|unpivot|summarize|describe)\b)/i;

export function parseTransform({ name, sql }: Transform): TransformStep[] {
  const steps: TransformStep[] = [];
  const fileTable = tableNameOf(name.replace(/\.sql$/i, ''));
  let unnamed = 0;
  for (const { text, line } of statementsOf(sql, name)) {
    const where = `${name}:${line}`;
    const [head = '', written] = CREATE.exec(text) ?? [];
    if (!written && !QUERY.test(text))
      throw new DatasetError(`${where}: A transform holds only queries and CREATE TABLE name AS query.`);
    const table = written?.replaceAll('"', '') ?? (++unnamed > 1 ? `${fileTable}_${unnamed}` : fileTable);
    if (!/^[\p{L}_][\p{L}\p{N}_]{0,62}$/u.test(table))
      throw new DatasetError(
        `${where}: A table's name has up to 63 letters, digits and _, and starts with a letter.`,
      );
    if (steps.some((step) => foldName(step.table) === foldName(table)))
      throw new DatasetError(`${where}: The table ${table} is made twice.`);
    if (steps.push({ table, query: text.slice(head.length).trim(), where }) > MAX_STEPS)
      throw new DatasetError(`${where}: A transform may make at most ${MAX_STEPS} tables.`);
  }
  if (steps.length === 0) throw new DatasetError(`${name} holds no query.`);
  return steps;
}

/** Without their comments. A semicolon inside a comment or quotes ends nothing. */
function* statementsOf(sql: string, file: string): Generator<{ text: string; line: number }> {
  const opener = new RegExp(OPENER);
  let [text, line] = ['', 1];
  const lineEnds = (part: string): number => part.split('\n').length - 1;
  for (let at = 0; at <= sql.length;) {
    opener.lastIndex = at;
    const { 0: token, index } = opener.exec(sql) ?? { 0: ';', index: sql.length };
    text += sql.slice(at, index);
    at = endOf(sql, token, index + token.length);
    if (at < 0)
      throw new DatasetError(`${file}:${line + lineEnds(text)}: ${token} is opened and never closed.`);
    if (token !== ';') {
      const isComment = token === '--' || token === '/*';
      text += isComment ? ` ${'\n'.repeat(lineEnds(sql.slice(index, at)))}` : sql.slice(index, at);
      continue;
    }
    if (text.trim()) yield { text: text.trim(), line: line + lineEnds(text) - lineEnds(text.trimStart()) };
    [text, line] = ['', line + lineEnds(text)];
  }
}

/** Just past the end of what `token` opens, or -1. */
function endOf(sql: string, token: string, from: number): number {
  if (token === ';') return from;
  if (token === '/*' || /^e'/i.test(token)) {
    const marks = token === '/*' ? /\/\*|\*\//g : /\\.|''|'/gs;
    marks.lastIndex = from;
    for (let depth = 1, mark; (mark = marks.exec(sql)?.[0]);) {
      depth += mark === '/*' ? 1 : mark === '*/' || mark === "'" ? -1 : 0;
      if (depth === 0) return marks.lastIndex;
    }
    return -1;
  }
  const closer = token === '--' ? '\n' : token;
  const end = sql.indexOf(closer, from);
  if (end >= 0) return end + closer.length;
  return token === '--' ? sql.length : -1;
}
