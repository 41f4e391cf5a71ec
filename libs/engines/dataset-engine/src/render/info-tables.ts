// Tables from `info`: the first two levels of keys name a table, and the keys below are its columns.
import { isObject } from '../layout/dataset-folder';
import { PARENT_COLUMNS, parentValues, type Parents } from './lineage';
import { tableNameOf } from './names';
import { TABLE_LIMITS, type SpooledColumn, type TableSet, type TableSpool } from './table-set';

// What a column has been seen to hold, as bits.
const [BOOLEAN, INTEGER, DECIMAL, TEXT, LIST, NESTED] = [1, 2, 4, 8, 16, 32];

interface InfoTable {
  spool: TableSpool;
  columns: Map<string, { index: number; seen: number }>;
}

export class InfoTables {
  private readonly byKeys = new Map<string, InfoTable>();

  constructor(
    private readonly tables: TableSet,
    private readonly warnings: Set<string>,
  ) {}

  /** `parents` includes the container or file that has this `info`. */
  add(info: Record<string, unknown>, parents: Parents, keys: string[] = []): void {
    const cells: string[] = [];
    for (const key of Object.keys(info)) {
      const value = keys.length < 2 && info[key];
      if (isObject(value)) this.add(value, parents, [...keys, key]);
      else cells.push(key);
    }
    const table = cells.length > 0 && this.tableOf(keys);
    if (!table) return;
    const row = parentValues(parents);
    // At its full length, since an array that is filled far past its end becomes a slow dictionary.
    row.length = table.spool.columns.length;
    for (const key of cells) {
      const value = info[key];
      const column = table.columns.get(key) ?? this.addColumn(table, keys, key);
      if (!column) continue;
      column.seen |= kindOf(value);
      row[column.index] = value;
    }
    table.spool.addRow(row);
  }

  /** Gives each column the narrowest type that holds all of its values. */
  finish(): void {
    for (const { spool, columns } of this.byKeys.values())
      for (const { index, seen } of columns.values()) Object.assign(spool.columns[index] ?? {}, typeOf(seen));
  }

  private tableOf(keys: string[]): InfoTable | undefined {
    const id = JSON.stringify(keys);
    if (this.byKeys.has(id)) return this.byKeys.get(id);
    if (this.tables.isFull) return this.overflow(`A dataset is limited to ${TABLE_LIMITS.tables} tables`);
    const name = tableNameOf(keys.join('_') || 'info');
    const spool = this.tables.add(
      name,
      `The values in ${['info', ...keys].join('.')} of each container and file`,
    );
    if (spool.name !== name)
      this.warnings.add(
        `${['info', ...keys].join('.')} is in the table ${spool.name}, since the name ${name} is taken.`,
      );
    for (const column of PARENT_COLUMNS) spool.addColumn(column);
    return this.byKeys.set(id, { spool, columns: new Map() }).get(id);
  }

  private addColumn(
    { spool, columns }: InfoTable,
    keys: string[],
    key: string,
  ): { index: number; seen: number } | undefined {
    if (spool.columns.length >= TABLE_LIMITS.columns)
      return this.overflow(`The table ${spool.name} is limited to ${TABLE_LIMITS.columns} columns`);
    const description = ['info', ...keys, key].join('.');
    const index = spool.addColumn({ name: key, type: 'VARCHAR', description });
    const name = spool.columns[index]?.name;
    if (name !== key)
      this.warnings.add(`${description} is in the column ${name} of ${spool.name}, to keep names apart.`);
    return columns.set(key, { index, seen: 0 }).get(key);
  }

  private overflow(limit: string): undefined {
    this.warnings.add(`${limit}, so some info is only in custom_info.`);
    return undefined;
  }
}

function kindOf(value: unknown, inList = false): number {
  if (value === null) return 0;
  if (typeof value === 'string') return TEXT;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? INTEGER : DECIMAL;
  if (typeof value === 'boolean') return BOOLEAN;
  if (inList || !Array.isArray(value)) return NESTED;
  return value.reduce((seen: number, member) => seen | kindOf(member, true), LIST);
}

/** Read as text, a value that is none gives its JSON. */
function typeOf(seen: number): Pick<SpooledColumn, 'type' | 'spooled'> {
  if (seen & NESTED) return { type: 'VARCHAR' };
  const types = {
    [BOOLEAN]: 'BOOLEAN',
    [INTEGER]: 'BIGINT',
    [DECIMAL]: 'DOUBLE',
    [INTEGER | DECIMAL]: 'DOUBLE',
  };
  const member = types[seen & ~LIST] ?? 'VARCHAR';
  if (!(seen & LIST)) return { type: member };
  // A DICOM element with one value is no list, though the same element with two is.
  const convert = (value: string): string =>
    `json_transform_strict(CASE WHEN ${value} IS NULL OR starts_with(${value}, '[') THEN ${value} ELSE json_array(${value}) END, '["${member}"]')`;
  return { type: `${member}[]`, spooled: { type: 'JSON', convert } };
}
