// Datasets without a site: rendered from made-up nodes, kept in scratch folders and queried in this process.
import { attachTables, filesOnDisk, nodeLines, renderTables, REPORT, runQuery } from '@larmor/dataset-engine';
import { folderUrl, openDatasetFolder } from '@larmor/external-storage';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderOf } from './files';
import { scratchFolder } from './scratch';

/** `nodes` are by kind, parents first, in the project "p". `tabular` are files of the project, by name, oldest first. */
export async function renderNodes(nodes = {}, { tabular = {}, ...options } = {}) {
  const files = Object.entries(tabular).map(([name, content], index) => ({
    node: {
      id: `t${index}`,
      parent_id: 'p',
      name,
      size: content.length,
      created: new Date(index).toISOString(),
    },
    content,
  }));
  const all = {
    project: [{ id: 'p', parent_id: 'g' }],
    ...nodes,
    file: [...(nodes.file ?? []), ...files.map(({ node }) => node)],
  };
  const input = folderOf(Object.fromEntries(files.map(({ node, content }) => [node.id, content])));
  const lines = Buffer.concat(
    Object.entries(all).map(([kind, some]) =>
      nodeLines(
        kind,
        some.map((node) => Buffer.from(JSON.stringify(node))),
      ),
    ),
  );
  // In pieces that end anywhere, as from a pipe.
  const pieces = Array.from({ length: Math.ceil(lines.length / 101) }, (_, at) =>
    lines.subarray(at * 101, (at + 1) * 101),
  );
  const output = scratchFolder();
  const job = { input, output, parse_tabular_data: true, parse_custom_info: true, columns: {}, ...options };
  const tables = await renderTables(job, pieces);
  const version = await filesOnDisk(output);
  const own = (table) =>
    tables.find(({ name }) => name === table).columns.filter(({ name }) => !name.startsWith('parents.'));
  return {
    output,
    version,
    tables,
    report: JSON.parse(readFileSync(join(output, REPORT), 'utf8')),
    query: (sql) => queryFiles(version, sql),
    /** Without the parents. */
    typesOf: (table) => Object.fromEntries(own(table).map(({ name, type }) => [name, type])),
    rowsOf: (table) =>
      queryFiles(version, `SELECT COLUMNS(name -> name NOT LIKE 'parents.%') FROM "${table}"`),
  };
}

export async function queryFiles(version, sql, { format = 'json', limits = {} } = {}) {
  const folder = scratchFolder();
  const output = join(folder, 'result');
  const datasets = [{ tables: await attachTables(version, sql, folder) }];
  await runQuery({ datasets, sql, format, output, limits: { threads: 1, ...limits } });
  const text = readFileSync(output, 'utf8');
  return format === 'csv' || format === 'parquet' ? text : JSON.parse(text);
}

export function datasetFolder(root = scratchFolder()) {
  return openDatasetFolder(folderUrl(root));
}

/** Subjects by label, each with its fields. Resolves with their ids, by label. */
export async function addSubjects({ site: { client }, id: parent_id }, subjects) {
  const ids = {};
  for (const [label, fields] of Object.entries(subjects)) {
    ({ id: ids[label] } = await client.createContainer({ body: { parent_id, label } }));
    await client.updateContainer({ params: { id: ids[label] }, body: fields });
  }
  return ids;
}
