import type { EntryNote } from '@larmor/contracts';
import { looksLikeDicom, readDicom, readHead, SNIFF_BYTES, type ByteSource } from '@larmor/dicom';
import {
  ArchiveError,
  assignUnit,
  ImportRules,
  inspect,
  refusalFor,
  UNPACKED,
  verdictOn,
  whenAskedFor,
  type Inspection,
  type ItemDetails,
  type Refusal,
  type Sighting,
  type SourceFile,
  type Unpacking,
} from '@larmor/intake';
import type { BlobInfo } from '@larmor/storage';
import { isLastingFault } from '@larmor/storages';
import type { ThreadContext } from '@larmor/threads';
import type { ScannedItem, ScannedSighting, ScanResult } from '@larmor/imports';
import { batchKeys, type BatchKeys } from './batch-keys';
import type { Classification, ScanTask } from './scan-task';
import { storeMembers } from './store-members';

/** Makes an item of each source file in one batch. */
export class BatchScanner {
  private readonly rules: ImportRules;
  private readonly keys: BatchKeys;
  private readonly items: ScannedItem[] = [];
  private readonly sightings = new Map<ScannedItem, Sighting>();
  private readonly matchedFilters = new Set<string>();
  private readonly unpacked: BlobInfo[] = [];

  constructor(
    private readonly task: ScanTask,
    private readonly context: ThreadContext,
  ) {
    this.rules = new ImportRules(task.options.rules);
    this.keys = batchKeys(task, context.secret);
  }

  async add(
    sent: SourceFile,
    source: ByteSource,
    offset: number,
    note: EntryNote & Pick<ItemDetails, 'labels'>,
  ): Promise<void> {
    const file = {
      ...sent,
      size: (note.unsent && note.size) || sent.size,
      created: note.created ? new Date(note.created) : sent.created,
    };
    // Its place is taken now, so that the report is in the source's order however the reads finish.
    const item: ScannedItem = {
      path: file.path,
      size: file.size,
      modifiedAt: file.modified,
      offset,
      status: 'pending',
      warnings: note.warnings,
    };
    this.items.push(item);
    const { sighting, ...classification }: Classification = await this.classify(file, source, note).catch(
      (error) => (error instanceof ArchiveError ? refusalFor(error) : verdictOn(error, isLastingFault)),
    );
    const details = {
      ...('details' in classification && classification.details),
      created: file.created?.toISOString(),
      name: note.name,
      ref: note.ref,
      labels: note.labels,
    };
    Object.assign(item, classification, { details });
    if (sighting) this.sightings.set(item, sighting);
  }

  refuse(path: string, refusal: Refusal): void {
    this.items.push({ path, size: 0, modifiedAt: new Date(0), offset: 0, ...refusal });
  }

  result(): ScanResult {
    const distinct = new Map<string, ScannedSighting>();
    for (const item of this.items) {
      const sighting = this.sightings.get(item);
      const earlier = sighting && distinct.get(sighting.id);
      if (sighting && (!earlier || item.path < earlier.firstPath))
        distinct.set(sighting.id, { sighting, firstPath: item.path });
    }
    return {
      items: this.items,
      sightings: [...distinct.values()],
      matchedFilters: [...this.matchedFilters],
      unpacked: this.unpacked,
    };
  }

  private async classify(file: SourceFile, source: ByteSource, note: EntryNote): Promise<Classification> {
    const { task, context } = this;
    const matched = (filters: string[]): void => filters.forEach((text) => this.matchedFilters.add(text));
    if (note.unsent) {
      matched(note.matched_filters ?? this.rules.matchedBy(file));
      return task.options.container_id ? whenAskedFor(note.unsent) : note.unsent;
    }
    if (task.options.container_id) return { status: 'pending', unitId: this.keys.looseUnit };

    const inspection = await (note.rule === undefined
      ? inspect(this.rules, file, source, this.unpacking)
      : this.asClientChose(source, note));
    matched(inspection.matchedFilters);
    if (inspection.kind === 'refused') return inspection.refusal;
    if (inspection.kind === 'taken')
      return assignUnit(this.keys, { ...inspection, file, source, uids: note.uids });
    this.unpacked.push(...(await storeMembers(context.blobs, task.runId, inspection.members)));
    return UNPACKED;
  }

  private async asClientChose(
    source: ByteSource,
    { rule: index = 0, matched_filters: matchedFilters = [] }: EntryNote,
  ): Promise<Inspection> {
    const rule = this.rules.rules[index];
    const isDicom = looksLikeDicom(await readHead(source, SNIFF_BYTES));
    if (!rule || (rule.isDicom && !isDicom)) {
      return {
        kind: 'refused',
        matchedFilters,
        refusal: {
          status: 'failed',
          code: 'bad-upload',
          reason: 'It was sent for a rule that cannot take it.',
        },
      };
    }
    const header = isDicom && rule.readsSourceHeader ? (await readDicom(source)).dataSet : undefined;
    return { kind: 'taken', rule, index, isDicom, header, matchedFilters };
  }

  private get unpacking(): Unpacking {
    const { batch, options } = this.task;
    return 'unpacked' in batch && batch.unpacked ? 'no' : options.unpack_source ? 'source' : 'for-dicom';
  }
}
