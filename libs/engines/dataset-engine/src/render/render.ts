import { join } from 'node:path';
import type { Bytes } from '../layout/dataset-folder';
import { REPORT } from '../layout/description';
import type { Table } from '../layout/tables';
import { withDuckDb } from '../sql/duckdb';
import { isTabular, TabularTables, type TabularFile } from '../tabular/tabular-tables';
import type { ControlColumns } from './container-columns';
import { ContainerTables } from './container-tables';
import { InfoTables } from './info-tables';
import { Lineage } from './lineage';
import { readNodeLines } from './node-lines';
import { TableSet } from './table-set';
import { writeJson } from './write-json';

export interface RenderJob {
  /** By the end of the nodes, it holds each tabular file under its id. It is used for scratch too. */
  input: string;
  /** The version's folder, which gets `tables/`, `schemas/` and the report. */
  output: string;
  parse_tabular_data: boolean;
  parse_custom_info: boolean;
  columns: ControlColumns;
}

const MEMORY_MB = 512;
const RESERVED_WORDS =
  "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category IN ('reserved', 'type_function')";

/** `nodes` are as `nodeLines` writes them. Resolves with every table, the hidden one included. */
export function renderTables(job: RenderJob, nodes: Bytes): Promise<Table[]> {
  const settings = { memoryMb: MEMORY_MB, threads: 2, spillFolder: join(job.input, 'spill') };
  return withDuckDb(settings, async (connection) => {
    const reserved = (await connection.runAndReadAll(RESERVED_WORDS)).getRows().flat().map(String);
    const [spools, lineage, warnings] = [new TableSet(job.input, reserved), new Lineage(), new Set<string>()];
    const containers = new ContainerTables(spools, job.columns, warnings);
    const info = new InfoTables(spools, warnings);
    const tabularFiles: (TabularFile & { created: string })[] = [];

    await readNodeLines(nodes, (line) => {
      const { kind, node } = line;
      lineage.add(kind, node);
      const parents = lineage.parentsOf(node);
      containers.add(line, parents, lineage.kindOf(node.parent_id));
      if (job.parse_custom_info) info.add(node.info ?? {}, { ...parents, [kind]: node.id });
      if (job.parse_tabular_data && kind === 'file' && isTabular(String(node.name))) {
        const [name, size, created] = [String(node.name), Number(node.size), String(node.created)];
        tabularFiles.push({ id: node.id, name, size, created, parents, path: join(job.input, node.id) });
      }
    });
    info.finish();

    // The oldest names its table, so that a file which arrives later renames nothing.
    tabularFiles.sort((a, b) => compare(a.created, b.created) || compare(a.name, b.name));
    const tabular = new TabularTables(spools);
    for (const file of tabularFiles) await tabular.add(file);
    await writeJson(job.output, REPORT, { warnings: [...warnings], ...tabular.finish() });

    const tables: Table[] = [];
    for (const spool of spools.tables) tables.push(await spool.write(connection, job.output));
    return tables;
  });
}

function compare(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
