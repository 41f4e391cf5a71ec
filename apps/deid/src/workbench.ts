import { containsIdentifier, type Deidentifier } from '@larmor/deid';
import type { ByteSource } from '@larmor/dicom';
import type { ItemUpdate } from '@larmor/imports';
import {
  ImportRules,
  type CompiledRule,
  type FileToPlace,
  type StagedPlacement,
  type Verdict,
} from '@larmor/intake';
import { deidentifierFor } from '@larmor/profiles';
import { newBlobKey, type BlobInfo, type Content } from '@larmor/storage';
import { openPlace } from '@larmor/storages';
import type { ThreadContext } from '@larmor/threads';
import { createHash, randomUUID } from 'node:crypto';
import { rawSources } from './raw-sources';
import type { RawItem, StageResult, StageTask } from './stage-task';

const IDENTIFYING: Verdict = {
  status: 'held',
  code: 'identifying-label',
  reason:
    "A label or name taken from the source's path or routing holds a patient name, ID or birth date that the profile changed in the file.",
};

/** What staging one unit works with, and what it has made so far. */
export class Workbench {
  readonly result: StageResult = { files: [], updates: [] };
  readonly deidentifier?: Deidentifier;
  private readonly rules: ImportRules;

  constructor(
    readonly task: StageTask,
    private readonly context: ThreadContext,
  ) {
    this.rules = new ImportRules(task.options.rules);
    if (task.profile) this.deidentifier = deidentifierFor(task.profile, context.secret);
  }

  /** None for a file whose container the user chose. */
  ruleOf({ details }: RawItem): CompiledRule | undefined {
    return this.rules.rules[details.rule ?? -1];
  }

  async *sources(items: RawItem[]): AsyncGenerator<[RawItem, ByteSource]> {
    const { blobs, secret } = this.context;
    yield* rawSources(items, blobs, this.task.place && (await openPlace(this.task.place, secret)));
  }

  toPlace(
    { path, size, modified, details }: RawItem,
    rest: Pick<FileToPlace, 'header' | 'acquired' | 'name'>,
  ): FileToPlace {
    const source = { path, size, modified, created: details.created ? new Date(details.created) : undefined };
    return {
      ...rest,
      source,
      labels: details.labels,
      isDeidentified: Boolean(this.deidentifier ?? this.task.options.local_deid),
    };
  }

  /** The hold for items whose labels or names would give away what the profile took out. */
  holdIfIdentifying(items: RawItem[], texts: string[], identifiers: string[]): Verdict | undefined {
    const isLifted = items.every(({ accepted }) => accepted.includes('identifying-label'));
    return !isLifted && texts.some((text) => containsIdentifier(text, identifiers)) ? IDENTIFYING : undefined;
  }

  /** A dry run does all the work but keeps no bytes. */
  async store(content: Content): Promise<BlobInfo> {
    if (!this.task.options.dry_run) return this.context.blobs.put(newBlobKey(), content);
    const hash = createHash('sha256');
    let size = 0;
    for await (const chunk of content) {
      hash.update(chunk);
      size += chunk.length;
    }
    return { key: newBlobKey(), size, sha256: hash.digest('hex') };
  }

  /** Hands a stored blob on to be placed, or deletes it and gives its items the verdict. */
  async finish(
    blob: BlobInfo,
    outcome: StagedPlacement | Verdict | undefined,
    members: Omit<ItemUpdate, 'status'>[],
  ): Promise<void> {
    if (outcome && 'file' in outcome) {
      const id = randomUUID();
      this.result.files.push({ id, blob, placement: outcome });
      for (const member of members)
        this.result.updates.push({ ...member, status: 'pending', stagedFileId: id });
      return;
    }
    await this.context.blobs.delete(blob.key);
    if (outcome) for (const member of members) this.settle(member, outcome);
  }

  settle({ id }: { id: number }, verdict: Verdict): void {
    this.result.updates.push({ id, ...verdict });
  }
}
