// An ESLint rule: only the library that declares a table may name it, and an app writes no SQL at all.
import { dirname, relative, sep } from 'node:path';
import { declaredTables, REPOSITORY } from './declared-tables.mjs';

const OWNERS = new Map(declaredTables().map(({ name, library }) => [name, library]));
const STARTS_QUERY =
  /^(selectFrom|selectNoFrom|insertInto|updateTable|deleteFrom|mergeInto|withRecursive|executeQuery)$/;
const TAKES_TABLE =
  /^(selectFrom|insertInto|updateTable|deleteFrom|mergeInto|\w+Join(Lateral)?|from|using|table|insertRows|rowsOf)$/;
const TABLES_IN_SQL =
  /\b(?:FROM|JOIN|INTO|UPDATE|TABLE|USING|TRUNCATE|VACUUM)\s+((?:"?\w+"?(?: \w+)?, *)*"?\w+)/g;

export const tableOwnership = {
  meta: {
    type: 'problem',
    messages: {
      foreign: 'The table {{table}} belongs to {{owner}}. Call one of its functions, or add one there.',
      inApp: 'An app does not query the database. Call a function of the library that owns the table.',
    },
  },
  create(context) {
    const folder = relative(REPOSITORY, dirname(context.filename)).replaceAll(sep, '/');
    const isApp = folder.startsWith('apps/');
    // Their SQL is DuckDB's, or an example for users.
    const hasOtherSql = /^(libs\/(engines|api)|apps\/console)\//.test(folder);

    function check(node, text) {
      const table = /^\s*"?(\w+)/.exec(text)?.[1];
      const owner = OWNERS.get(table);
      if (owner && !folder.startsWith(`${owner}/`))
        context.report({ node, messageId: 'foreign', data: { table, owner } });
    }
    function checkSql(node, text) {
      for (const [, tables] of text.matchAll(TABLES_IN_SQL))
        for (const table of tables.split(',')) check(node, table);
    }

    if (hasOtherSql) return {};
    return {
      ImportDeclaration(node) {
        if (isApp && /^(kysely|pg)$/.test(node.source.value)) context.report({ node, messageId: 'inApp' });
      },
      CallExpression(node) {
        const name = node.callee.property?.name ?? node.callee.name ?? '';
        if (isApp && STARTS_QUERY.test(name)) return context.report({ node, messageId: 'inApp' });
        if (!TAKES_TABLE.test(name) || /^(Buffer|Array|Readable)$/.test(node.callee.object?.name)) return;
        const tables = node.arguments
          .slice(0, /Join/.test(name) ? 1 : 2)
          .flatMap((each) => each.elements ?? each);
        for (const table of tables) if (typeof table?.value === 'string') check(table, table.value);
      },
      TemplateElement: (node) => checkSql(node, node.value.raw),
      Literal: (node) => typeof node.value === 'string' && checkSql(node, node.value),
    };
  },
};
