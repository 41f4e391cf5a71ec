import { isObject } from '../layout/dataset-folder';
import { HIDDEN_TABLE } from '../layout/tables';
import { classificationColumn, CONTAINER_TABLES, isKept, type ControlColumns } from './container-columns';
import { PARENT_COLUMNS, parentValues, type NodeKind, type Parents, type SnapshotNode } from './lineage';
import type { NodeLine } from './node-lines';
import { TABLE_LIMITS, type TableSet, type TableSpool } from './table-set';

interface ContainerTable {
  spool: TableSpool;
  /** For each column, its field and the key inside that field. */
  fields: [field: string, key?: string][];
}

/** The five tables of containers and files, and the hidden one of their `info`. */
export class ContainerTables {
  private readonly byKind = new Map<NodeKind, ContainerTable>();
  private readonly info: TableSpool;
  private readonly aspects = new Set<string>();

  constructor(
    tables: TableSet,
    private readonly control: ControlColumns,
    private readonly warnings: Set<string>,
  ) {
    for (const { name, kind, columns } of CONTAINER_TABLES) {
      const table: ContainerTable = { spool: tables.add(name, `One row for each ${kind}`), fields: [] };
      this.byKind.set(kind, table);
      for (const column of columns.filter((each) => isKept(control, name, each.name))) {
        const [field = '', key] = column.name.split('.');
        table.fields[table.spool.addColumn(column)] = [field, key];
        if (field === 'classification' && key) this.aspects.add(key);
      }
    }
    this.info = tables.add(HIDDEN_TABLE, 'The info of each container and file that has any');
    for (const column of PARENT_COLUMNS) this.info.addColumn(column);
    // The node is spooled whole, as it came, since DuckDB picks its info out far quicker than it is written again here.
    const spooled = { type: 'STRUCT(info JSON)', convert: (node: string): string => `encode(${node}.info)` };
    this.info.addColumn({ name: HIDDEN_TABLE, type: 'BLOB', description: 'JSON, as UTF-8', spooled });
  }

  add({ kind, node, json }: NodeLine, parents: Parents, parentKind?: string): void {
    if (Object.keys(node.info ?? {}).length > 0)
      this.info.addRow(parentValues({ ...parents, [kind]: node.id }), json);
    const table = this.byKind.get(kind);
    if (!table) return;
    if (isObject(node.classification)) this.addAspects(table, Object.keys(node.classification));
    const row: SnapshotNode = {
      ...node,
      parents,
      file_id: node.id,
      parent_ref: { type: parentKind, id: node.parent_id },
    };
    table.spool.addRow(
      table.fields.map(([field, key]) => {
        const value = row[field];
        if (key === undefined) return value;
        return isObject(value) && Object.hasOwn(value, key) ? value[key] : null;
      }),
    );
  }

  private addAspects({ spool, fields }: ContainerTable, aspects: string[]): void {
    for (const aspect of aspects.filter((each) => !this.aspects.has(each))) {
      const column = classificationColumn(aspect);
      this.aspects.add(aspect);
      if (!isKept(this.control, spool.name, column.name)) continue;
      if (fields.length < TABLE_LIMITS.columns) fields[spool.addColumn(column)] = ['classification', aspect];
      else
        this.warnings.add(
          `The table files is limited to ${TABLE_LIMITS.columns} columns, so some classifications are left out.`,
        );
    }
  }
}
