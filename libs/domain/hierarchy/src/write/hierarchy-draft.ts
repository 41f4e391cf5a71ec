import type { ContainerChange, ContainerType } from '@larmor/contracts';
import { groupBy } from '@larmor/concurrency';
import type { Instance, InstanceCopy } from '../read/instance-lookups';
import type { ContainerRow, FileRow } from '../tables';
import { newContainer, patchedContainer, type NewContainer } from './container-rows';
import { saveContainers, saveSourceKeys } from './container-writes';
import { findSought, type Found, type Sought } from './draft-lookups';
import { saveVersions } from './file-writes';
import type { HierarchyChange } from './hierarchy-change';
import { deleteInstancesOf, saveSeries, type SeriesContent } from './instance-writes';

/** Rows by any of the keys that they have now, oldest first. */
class Rows<Row extends { id: string; createdAt: Date }> {
  readonly byId = new Map<string, Row>();
  private readonly idsByKey = new Map<string, Set<string>>();

  constructor(
    rows: Row[],
    private readonly keysOf: (row: Row) => string[],
  ) {
    for (const row of rows.toSorted((a, b) => +a.createdAt - +b.createdAt || (a.id < b.id ? -1 : 1)))
      this.put(row);
  }

  put(row: Row): Row {
    this.byId.set(row.id, row);
    for (const key of this.keysOf(row))
      this.idsByKey.set(key, (this.idsByKey.get(key) ?? new Set()).add(row.id));
    return row;
  }

  with(key: string): Row[] {
    return [...(this.idsByKey.get(key) ?? [])]
      .flatMap((id) => this.byId.get(id) ?? [])
      .filter((row) => this.keysOf(row).includes(key));
  }
}

/**
 * The part of a project that a batch of files may meet, in memory. Each file sees what those before it did, and all
 * is then saved in a few statements. A lookup finds only what was sought.
 */
export class HierarchyDraft {
  private readonly containers: Rows<ContainerRow>;
  private readonly files: Rows<FileRow>;
  private readonly copies: Map<string, InstanceCopy[]>;
  private readonly revised = new Set<string>();
  private readonly claimed = new Set<string>();
  /** By file. A batch may give one several. */
  private readonly versions = new Map<string, { rows: FileRow[]; series?: SeriesContent }>();

  private constructor(
    private readonly change: HierarchyChange,
    private readonly found: Found,
  ) {
    this.containers = new Rows(found.containers, (row) => [
      `${row.level} ${row.sourceKey}`,
      `${row.parentId} ${row.level} ${row.label}`,
    ]);
    this.files = new Rows(found.files, (row) => [`series ${row.seriesKey}`, `${row.parentId} ${row.name}`]);
    this.copies = groupBy(found.copies, ({ sopKey }) => sopKey);
  }

  static async read(change: HierarchyChange, sought: Sought): Promise<HierarchyDraft> {
    return new HierarchyDraft(change, await findSought(change, sought));
  }

  /** Another draft, without this one's changes. */
  asRead(): HierarchyDraft {
    return new HierarchyDraft(this.change, this.found);
  }

  get project(): ContainerRow {
    return this.containers.byId.get(this.change.scope.id) ?? this.change.scope;
  }

  /** The container's ancestors and itself, from the group down. Empty if it is not there. */
  lineageOf(id: string | null): ContainerRow[] {
    const row = id && this.containers.byId.get(id);
    return row ? [...this.lineageOf(row.parentId), row] : [];
  }

  containersFrom(level: ContainerType, sourceKey: string): ContainerRow[] {
    return this.containers.with(`${level} ${sourceKey}`);
  }

  childrenLabelled(parentId: string, level: ContainerType, label: string): ContainerRow[] {
    return this.containers.with(`${parentId} ${level} ${label}`);
  }

  filesOfSeries(seriesKey: string): FileRow[] {
    return this.files.with(`series ${seriesKey}`);
  }

  fileNamed(parentId: string, name: string): FileRow | undefined {
    return this.files.with(`${parentId} ${name}`)[0];
  }

  /** Of a file whose series was sought. */
  instancesOf(fileId: string): Instance[] {
    const drafted = this.versions.get(fileId);
    return (drafted ? drafted.series?.instances : this.found.members.get(fileId)) ?? [];
  }

  copiesOf(sopKey: string): InstanceCopy[] {
    return this.copies.get(sopKey) ?? [];
  }

  createContainer(parent: ContainerRow, values: NewContainer): ContainerRow {
    const row = newContainer(parent, values);
    this.revised.add(row.id);
    return this.containers.put(row);
  }

  updateContainer(row: ContainerRow, patch: Omit<ContainerChange, 'label' | 'parent_id'>): ContainerRow {
    const next = patchedContainer(row, patch);
    if (next !== row) this.revised.add(row.id);
    return this.containers.put(next);
  }

  claimContainer(row: ContainerRow, keys: { sourceKey: string; arrivalKey: string }): ContainerRow {
    if (row.revision > 0) this.claimed.add(row.id);
    return this.containers.put({ ...row, ...keys });
  }

  /** A row from `newFile` or `withNewVersion`. */
  addVersion(row: FileRow, series?: SeriesContent): FileRow {
    const earlier = this.versions.get(row.id);
    if (row.version > 1)
      for (const [key, copies] of this.copies)
        this.copies.set(
          key,
          copies.filter(({ fileId }) => fileId !== row.id),
        );
    for (const { sopKey, contentHash } of series?.instances ?? [])
      this.copies.set(sopKey, [...this.copiesOf(sopKey), { fileId: row.id, sopKey, contentHash }]);
    this.versions.set(row.id, {
      rows: [...(earlier?.rows ?? []), row],
      series: series && {
        ...series,
        attributes: [...(earlier?.series?.attributes ?? []), ...series.attributes],
      },
    });
    return this.files.put(row);
  }

  async save(): Promise<void> {
    const { change } = this;
    const storedMembers = this.found.members;
    const containers = (ids: Set<string>): ContainerRow[] =>
      [...ids].flatMap((id) => this.containers.byId.get(id) ?? []);
    await saveSourceKeys(change, containers(this.claimed));
    await saveContainers(change, containers(this.revised));

    const drafted = [...this.versions.values()];
    for (let turn = 0; ; turn++) {
      const rows = drafted.flatMap(({ rows }) => rows[turn] ?? []);
      if (rows.length === 0) break;
      await saveVersions(
        change,
        rows.map((row) => ({ ...row, revision: row.revision + turn })),
      );
    }
    const newest = drafted.flatMap(({ rows, series }) => rows.slice(-1).map((file) => ({ file, series })));
    const replaced = newest.filter(
      ({ file, series }) => file.revision > 0 && !(series && storedMembers.has(file.id)),
    );
    await deleteInstancesOf(
      change.tx,
      replaced.map(({ file }) => file.id),
    );
    await saveSeries(
      change.tx,
      newest.flatMap(({ file, series }) =>
        series ? { ...series, file, before: storedMembers.get(file.id) ?? [] } : [],
      ),
    );
  }
}
